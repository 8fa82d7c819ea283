// Simulates pens that blink on their own clocks, in hands that move, press and release at random,
// before a rolling-shutter camera. Its blobs go to a real wall, whose pointers are scored.
#pragma once

#include <vector>

#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack::test {

struct FreeRunningTrial {
  struct Score {
    std::vector<double> naming_s;  // For each press: the time to its first right name. Sorted.
    int observed = 0;              // Observed pointers.
    int misnamed = 0;              // Those that were not on their own pen.
    int owed = 0;                  // Dots of lone pens, over a second after the press.
    int found = 0;                 // Those that had their right name.
    int strokes = 0;

    double NamingQuantile(double share) const {
      return naming_s.at(static_cast<size_t>(share * static_cast<double>(naming_s.size() - 1)));
    }
  };

  // What each light blinks, which need not be the wall's codes.
  std::vector<std::string> lights;
  double rate_hz = 60;
  double exposure_s = 0.004;
  double missed_share = 0.005;  // Of lit dots.
  double seconds = 30;
  unsigned seed = 1;

  Score Run(const Schedule& schedule) const;
};

}  // namespace blinktrack::test
