// Measures each camera's frame rate, and warns of one that is too slow to see every slot of a
// free-running code.
#pragma once

#include <string>
#include <vector>

#include "device-backends/base/clock.h"

namespace blinktrack {

class RateMonitor {
 public:
  RateMonitor(size_t cameras, Seconds slot) : slot_(slot), cameras_(cameras) {}

  void OnFrame(size_t camera, const std::string& name, Time capture_time);
  // Of the first camera that is too slow, or empty.
  std::string_view warning() const;

 private:
  struct Camera {
    Time last_frame;
    std::vector<double> intervals_s;
    std::string warning;
  };

  Seconds slot_;
  std::vector<Camera> cameras_;
};

}  // namespace blinktrack
