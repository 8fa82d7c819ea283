#include "server/pipelines/blob_finder.h"

#include <algorithm>
#include <functional>

#include "server/pipelines/lit_runs.h"

namespace blinktrack {

BlobFinder::BlobFinder() { blobs_.reserve(2 * kMostBlobs); }

std::span<const Blob> BlobFinder::Find(const Image& image, const BlobRules& rules) {
  joiner_.Clear();
  AddLitRuns(image, rules.threshold, joiner_);
  return Collect({}, rules);
}

std::span<const Blob> BlobFinder::Find(std::span<const Run> runs, const CellGrid& grid) {
  joiner_.Clear();
  for (const Run& run : runs) joiner_.Add(run);
  return Collect(grid, {});
}

bool BlobFinder::Masked(const Blob& blob) const {
  return std::ranges::any_of(masks_,
                             [&](const Rectangle& mask) { return mask.Contains(blob.x, blob.y); });
}

std::span<const Blob> BlobFinder::Collect(const CellGrid& grid, const BlobRules& rules) {
  const auto keep_largest = [this] {
    if (blobs_.size() <= kMostBlobs) return;
    std::ranges::nth_element(blobs_, blobs_.begin() + kMostBlobs, std::greater(), &Blob::area);
    blobs_.resize(kMostBlobs);
  };
  blobs_.clear();
  for (const RunJoiner::Area& area : joiner_.Finish()) {
    if (area.cells < rules.min_area || (rules.max_area > 0 && area.cells > rules.max_area))
      continue;
    const Blob blob = {.x = (area.column() - grid.first_column) / grid.cells_per_pixel,
                       .y = area.row() - grid.first_row,
                       .area = static_cast<double>(area.cells) / grid.cells_per_pixel,
                       .brightness = static_cast<double>(area.weight)};
    if (Masked(blob)) continue;
    blobs_.push_back(blob);
    if (blobs_.size() == 2 * kMostBlobs) keep_largest();
  }
  keep_largest();
  return blobs_;
}

}  // namespace blinktrack
