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

// The sum of the system clock's forward steps since the start. It is added to every time that
// leaves the server, so those follow the system clock while no timeout or filter sees a jump.
Duration ClockCorrection();
inline Time ToUnix(Time time) { return time + ClockCorrection(); }

// How far ToUnix(Now()) is ahead of the system clock, because that was set back. Usually zero.
Duration ClockLead();

// Compares the clocks, and updates the two values above. Returns the size of the system clock's
// step since the last call, or zero. One thread at a time calls it.
Duration FollowSystemClock();

constexpr double ToSeconds(Seconds duration) { return duration.count(); }
constexpr Duration FromSeconds(double seconds) {
  return std::chrono::round<Duration>(Seconds(seconds));
}

}  // namespace blinktrack
