#pragma once

#include <span>
#include <vector>

#include "device-backends/core/camera_settings.h"
#include "server/pipelines/dot_finder.h"
#include "server/pipelines/run_joiner.h"
#include "server/pipelines/samples.h"

namespace blinktrack {

// Finds a frame's blobs, with sub-pixel centres. They are valid until the next frame.
class BlobFinder {
 public:
  // A frame with more keeps its largest.
  static constexpr size_t kMostBlobs = 512;

  BlobFinder();

  void SetMasks(std::vector<Rectangle> masks) { masks_ = std::move(masks); }

  bool Masked(const Blob& blob) const;

  void RelearnBackground() { dots_.Relearn(); }

  std::span<const Blob> Find(const ImageFrame& frame, const BlobRules& rules);
  // For a camera that has found the runs itself.
  std::span<const Blob> Find(std::span<const Run> runs, const CellGrid& grid);

 private:
  std::span<const Blob> Collect(std::span<const RunJoiner::Area> areas, const CellGrid& grid,
                                const BlobRules& rules);

  std::vector<Rectangle> masks_;
  RunJoiner joiner_;
  DotFinder dots_;
  std::vector<Blob> blobs_;
};

}  // namespace blinktrack
