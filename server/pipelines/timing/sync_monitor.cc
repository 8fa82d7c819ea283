#include "server/pipelines/timing/sync_monitor.h"

#include <fmt/format.h>

namespace blinktrack {
namespace {

// Longer than a backlog lasts.
constexpr std::chrono::seconds kFaultTimeToWarn{1};

const char* AdviceOn(FrameSync::SyncFault fault) {
  if (fault == FrameSync::SyncFault::kLate)
    return "reports too long after the others, so its dots are ignored. Check its sync cable, and "
           "its bus or network.";
  if (fault == FrameSync::SyncFault::kOtherRate)
    return "is not at the first camera's rate, so its dots are ignored. Give them one frame_rate.";
  return "has no frame counter and keeps to no controller's pulses, so it cannot follow blinking "
         R"(pens. Trigger it, or give the wall schedule = "steady" or "free-running".)";
}

}  // namespace

void SyncMonitor::OnFrame(size_t camera, const std::string& name, FrameSync::SyncFault fault,
                          Time now) {
  FaultRun& run = runs_[camera];
  const bool changed = fault != run.fault;
  run = {fault, changed ? now : run.since, now};
  if ((changed && camera == warned_camera_) ||
      now - runs_[warned_camera_].latest > kFaultTimeToWarn)
    warning_.clear();
  if (fault == FrameSync::SyncFault::kNone || !warning_.empty() ||
      now - run.since < kFaultTimeToWarn)
    return;
  warned_camera_ = camera;
  warning_ = fmt::format("camera {} {}", name, AdviceOn(fault));
}

}  // namespace blinktrack
