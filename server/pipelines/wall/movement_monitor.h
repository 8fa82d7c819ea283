// Says which of a wall's cameras have moved since they were calibrated.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/pipelines/core/samples.h"
#include "server/pipelines/wall/outline_monitor.h"
#include "server/pipelines/wall/stitcher.h"

namespace blinktrack {

class MovementMonitor {
 public:
  MovementMonitor(std::vector<std::string> cameras, const Calibration& calibration);

  void OnPicture(const Picture& picture);
  // Call it after the stitcher has stitched this frame.
  void OnExposure(const Stitcher& stitcher, int64_t frame);

  // Both cameras of a pair that disagree are suspects.
  const std::vector<std::string>& suspects() const { return suspects_; }
  // With the remedy, or empty.
  const std::string& warning() const { return warning_; }

 private:
  void Report();

  std::vector<std::string> cameras_;
  std::vector<std::optional<OutlineMonitor>> outlines_;  // By camera.
  OverlapMonitor overlaps_;
  std::vector<std::string> suspects_;
  std::string warning_;
};

}  // namespace blinktrack
