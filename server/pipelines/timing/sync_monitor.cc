#include "server/pipelines/timing/sync_monitor.h"

#include <fmt/format.h>

namespace blinktrack {
namespace {

// It outlasts a backlog.
constexpr std::chrono::seconds kMisfitToWarn{1};

const char* AdviceOn(FrameSync::Misfit misfit) {
  if (misfit == FrameSync::Misfit::kLate)
    return "reports too long after the others, so its dots are ignored. Check its sync cable, and "
           "its bus or network.";
  if (misfit == FrameSync::Misfit::kOtherRate)
    return "is not at the first camera's rate, so its dots are ignored. Give them one frame_rate.";
  return "has no frame counter, so it cannot follow blinking pens. Give the wall "
         R"(schedule = "steady".)";
}

}  // namespace

void MisfitWatch::Note(size_t camera, const std::string& name, FrameSync::Misfit misfit, Time now) {
  Spell& spell = spells_[camera];
  const bool changed = misfit != spell.misfit;
  spell = {misfit, changed ? now : spell.since, now};
  if ((changed && camera == named_) || now - spells_[named_].latest > kMisfitToWarn)
    warning_.clear();
  if (misfit == FrameSync::Misfit::kNone || !warning_.empty() || now - spell.since < kMisfitToWarn)
    return;
  named_ = camera;
  warning_ = fmt::format("camera {} {}", name, AdviceOn(misfit));
}

}  // namespace blinktrack
