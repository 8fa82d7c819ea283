#include "server/pipelines/blobs/blob_finder.h"

#include <algorithm>
#include <functional>

#include "server/pipelines/blobs/threshold_runs.h"

namespace blinktrack {

BlobFinder::BlobFinder() { blobs_.reserve(2 * kMaxBlobs); }

void BlobFinder::SetMasks(std::vector<Rectangle> masks) {
  masks_ = std::move(masks);
  dots_.Configure(masks_);
}

std::span<const Blob> BlobFinder::Find(const ImageFrame& frame, const BlobRules& rules) {
  if (rules.subtract_background) {
    blobs_.clear();
    std::ranges::copy_if(dots_.Find(frame, rules), std::back_inserter(blobs_),
                         [&](const Blob& dot) { return Passes(dot, rules); });
    return blobs_;
  }
  dots_.Relearn();
  labeler_.Clear();
  AddThresholdRuns(frame.image, static_cast<uint8_t>(rules.threshold), frame.stamped_pixels,
                   labeler_);
  return Collect(labeler_.Finish(), {}, rules);
}

std::span<const Blob> BlobFinder::Find(std::span<const Run> runs, const CellGrid& grid) {
  labeler_.Clear();
  for (const Run& run : runs) labeler_.Add(run);
  return Collect(labeler_.Finish(), grid, {.min_area = 0});
}

bool BlobFinder::Passes(const Blob& blob, const BlobRules& rules) const {
  return blob.area >= rules.min_area && (rules.max_area == 0 || blob.area <= rules.max_area) &&
         !Masked(blob);
}

bool BlobFinder::Masked(const Blob& blob) const {
  return std::ranges::any_of(masks_,
                             [&](const Rectangle& mask) { return mask.Contains(blob.x, blob.y); });
}

std::span<const Blob> BlobFinder::Collect(std::span<const ComponentLabeler::Area> areas,
                                          const CellGrid& grid, const BlobRules& rules) {
  const auto keep_largest = [this] {
    if (blobs_.size() <= kMaxBlobs) return;
    std::ranges::nth_element(blobs_, blobs_.begin() + kMaxBlobs, std::greater(), &Blob::area);
    blobs_.resize(kMaxBlobs);
  };
  blobs_.clear();
  for (const ComponentLabeler::Area& area : areas) {
    const Blob blob = {.x = (area.column() - grid.first_column) / grid.cells_per_pixel,
                       .y = area.row() - grid.first_row,
                       .area = static_cast<double>(area.cells) / grid.cells_per_pixel,
                       .brightness = static_cast<double>(area.weight),
                       .anisotropy = area.shape.Anisotropy(area.cells, grid.cells_per_pixel)};
    if (!Passes(blob, rules)) continue;
    blobs_.push_back(blob);
    if (blobs_.size() == 2 * kMaxBlobs) keep_largest();
  }
  keep_largest();
  return blobs_;
}

}  // namespace blinktrack
