// Finds a frame's blobs, with sub-pixel centroids. The blobs are valid until the next frame.
#pragma once

#include <span>
#include <vector>

#include "device-backends/core/camera_settings.h"
#include "server/pipelines/blobs/component_labeler.h"
#include "server/pipelines/blobs/dot_detector.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

class BlobFinder {
 public:
  // In a frame with more blobs, only the largest are kept.
  static constexpr size_t kMaxBlobs = 512;

  BlobFinder();

  void SetMasks(std::vector<Rectangle> masks);

  bool Masked(const Blob& blob) const;

  void RelearnBackground() { dots_.Relearn(); }
  bool overexposed() const { return dots_.overexposed(); }

  std::span<const Blob> Find(const ImageFrame& frame, const BlobRules& rules);
  // For a camera that has found the runs itself.
  std::span<const Blob> Find(std::span<const Run> runs, const CellGrid& grid);

 private:
  bool Passes(const Blob& blob, const BlobRules& rules) const;
  std::span<const Blob> Collect(std::span<const ComponentLabeler::Area> areas, const CellGrid& grid,
                                const BlobRules& rules);

  std::vector<Rectangle> masks_;
  ComponentLabeler labeler_;
  DotDetector dots_;
  std::vector<Blob> blobs_;
};

}  // namespace blinktrack
