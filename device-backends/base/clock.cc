#include "device-backends/base/clock.h"

#include <thread>

namespace blinktrack {
namespace {

Duration UnixMinusSteady() {
  static const Duration kOffset = std::chrono::system_clock::now().time_since_epoch() -
                                  std::chrono::steady_clock::now().time_since_epoch();
  return kOffset;
}

}  // namespace

Time Now() {
  const Duration offset = UnixMinusSteady();
  const Time now(std::chrono::steady_clock::now().time_since_epoch() + offset);
  return std::chrono::floor<std::chrono::microseconds>(now);
}

std::chrono::steady_clock::time_point ToSteady(Time time) {
  // Rounded up, so that Now() has reached `time` when a wait ends.
  const Time tick = std::chrono::ceil<std::chrono::microseconds>(time);
  return std::chrono::steady_clock::time_point(tick.time_since_epoch() - UnixMinusSteady());
}

void SleepUntil(Time time) { std::this_thread::sleep_until(ToSteady(time)); }

}  // namespace blinktrack
