#pragma once

#include <chrono>

namespace blinktrack {

using Duration = std::chrono::nanoseconds;
using Seconds = std::chrono::duration<double>;
using Time = std::chrono::sys_time<Duration>;

// The Unix time at the program's start plus the steady time since, so setting the system's clock
// moves nothing. It ticks in whole microseconds, which a wire log keeps exactly.
Time Now();

// The same moment on the steady clock, for waiting until it.
std::chrono::steady_clock::time_point ToSteady(Time time);

void SleepUntil(Time time);

constexpr double ToSeconds(Seconds duration) { return duration.count(); }
constexpr Duration FromSeconds(double seconds) {
  return std::chrono::round<Duration>(Seconds(seconds));
}

}  // namespace blinktrack
