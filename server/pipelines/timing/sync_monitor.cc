#include "server/pipelines/timing/sync_monitor.h"

#include <fmt/format.h>

namespace blinktrack {
namespace {

// It outlasts a backlog.
constexpr std::chrono::seconds kMisfitToWarn{1};

const char* AdviceOn(FrameSync::SyncFault fault) {
  if (fault == FrameSync::SyncFault::kLate)
    return "reports too long after the others, so its dots are ignored. Check its sync cable, and "
           "its bus or network.";
  if (fault == FrameSync::SyncFault::kOtherRate)
    return "is not at the first camera's rate, so its dots are ignored. Give them one frame_rate.";
  return "has no frame counter, so it cannot follow blinking pens. Give the wall "
         R"(schedule = "steady".)";
}

}  // namespace

void SyncMonitor::Note(size_t camera, const std::string& name, FrameSync::SyncFault fault,
                       Time now) {
  Spell& spell = spells_[camera];
  const bool changed = fault != spell.fault;
  spell = {fault, changed ? now : spell.since, now};
  if ((changed && camera == named_) || now - spells_[named_].latest > kMisfitToWarn)
    warning_.clear();
  if (fault == FrameSync::SyncFault::kNone || !warning_.empty() ||
      now - spell.since < kMisfitToWarn)
    return;
  named_ = camera;
  warning_ = fmt::format("camera {} {}", name, AdviceOn(fault));
}

}  // namespace blinktrack
