// Time types, and the monotonic clock that stamps every record and sample.
#pragma once

#include <chrono>

namespace blinktrack {

using Duration = std::chrono::nanoseconds;
using Seconds = std::chrono::duration<double>;
using Time = std::chrono::sys_time<Duration>;

// The Unix time at program start plus the steady time since, so it never jumps when the system
// clock is set. Rounded down to microseconds, which a wire log stores exactly.
Time Now();

// Converts to the steady clock, for timed waits.
std::chrono::steady_clock::time_point ToSteady(Time time);

void SleepUntil(Time time);

constexpr double ToSeconds(Seconds duration) { return duration.count(); }
constexpr Duration FromSeconds(double seconds) {
  return std::chrono::round<Duration>(Seconds(seconds));
}

}  // namespace blinktrack
