#include "server/pipelines/blob_finder.h"

#include <algorithm>
#include <functional>

#include "server/pipelines/lit_runs.h"

namespace blinktrack {

BlobFinder::BlobFinder() { blobs_.reserve(2 * kMostBlobs); }

std::span<const Blob> BlobFinder::Find(const ImageFrame& frame, const BlobRules& rules) {
  if (rules.subtract_background) return Collect(dots_.Find(frame, rules), {}, rules);
  dots_.Relearn();
  joiner_.Clear();
  AddLitRuns(frame.image, static_cast<uint8_t>(rules.threshold), frame.stamped_pixels, joiner_);
  return Collect(joiner_.Finish(), {}, rules);
}

std::span<const Blob> BlobFinder::Find(std::span<const Run> runs, const CellGrid& grid) {
  joiner_.Clear();
  for (const Run& run : runs) joiner_.Add(run);
  return Collect(joiner_.Finish(), grid, {});
}

bool BlobFinder::Masked(const Blob& blob) const {
  return std::ranges::any_of(masks_,
                             [&](const Rectangle& mask) { return mask.Contains(blob.x, blob.y); });
}

std::span<const Blob> BlobFinder::Collect(std::span<const RunJoiner::Area> areas,
                                          const CellGrid& grid, const BlobRules& rules) {
  const auto keep_largest = [this] {
    if (blobs_.size() <= kMostBlobs) return;
    std::ranges::nth_element(blobs_, blobs_.begin() + kMostBlobs, std::greater(), &Blob::area);
    blobs_.resize(kMostBlobs);
  };
  blobs_.clear();
  for (const RunJoiner::Area& area : areas) {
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
