// Warns when a camera's frames are persistently unusable by its wall. The caller supplies the time.
#pragma once

#include <string>

#include "server/pipelines/timing/frame_sync.h"

namespace blinktrack {

class SyncMonitor {
 public:
  explicit SyncMonitor(size_t cameras) : runs_(cameras) {}

  void OnFrame(size_t camera, const std::string& name, FrameSync::SyncFault fault, Time now);
  // One camera's fault, with the remedy, or empty.
  const std::string& warning() const { return warning_; }

 private:
  struct FaultRun {
    FrameSync::SyncFault fault = FrameSync::SyncFault::kNone;
    Time since;
    Time latest;
  };

  std::vector<FaultRun> runs_;  // By camera.
  size_t warned_camera_ = 0;
  std::string warning_;
};

}  // namespace blinktrack
