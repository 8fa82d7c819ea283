#pragma once

#include <string>

#include "server/pipelines/timing/frame_sync.h"

namespace blinktrack {

// Puts into words why a camera's frames keep being of no use to its wall. It owns no clock.
class SyncMonitor {
 public:
  explicit SyncMonitor(size_t cameras) : spells_(cameras) {}

  void Note(size_t camera, const std::string& name, FrameSync::SyncFault fault, Time now);
  // Of one camera at a time, with the remedy, or nothing.
  const std::string& warning() const { return warning_; }

 private:
  struct Spell {
    FrameSync::SyncFault fault = FrameSync::SyncFault::kNone;
    Time since;
    Time latest;
  };

  std::vector<Spell> spells_;  // By camera.
  size_t named_ = 0;
  std::string warning_;
};

}  // namespace blinktrack
