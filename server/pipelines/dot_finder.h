#pragma once

#include <optional>

#include "device-backends/core/observations.h"
#include "server/pipelines/background.h"

namespace blinktrack {

// Finds laser dots against a learnt background. It joins a dot's pieces, and tells a dot from a
// change of the scene, which goes into the background instead.
class DotFinder {
 public:
  // The areas are valid until the next frame.
  std::span<const RunJoiner::Area> Find(const ImageFrame& frame, const BlobRules& rules);
  // The next frame becomes the background.
  void Relearn() { background_.Forget(); }

 private:
  enum class Verdict : uint8_t { kDot, kNoise, kScenery };

  // Where a dot has stayed, and since when.
  struct Stay {
    PixelBox box;
    double seconds = 0;
  };

  void MergePieces(int gap);
  Verdict Judge(const Image& image, const RunJoiner::Area& dot, const BlobRules& rules);
  bool HasStayedTooLong(const RunJoiner::Area& dot, const PixelBox& box, double seconds);

  Background background_;
  RunJoiner joiner_;
  Time taken_at_;
  std::vector<RunJoiner::Area> dots_;
  std::vector<Background::Shelter> shelters_;
  std::vector<Stay> stays_;
  std::vector<Stay> earlier_stays_;
};

}  // namespace blinktrack
