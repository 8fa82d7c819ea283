#include "device-backends/base/clock.h"

#include <algorithm>
#include <atomic>
#include <thread>

namespace blinktrack {
namespace {

Duration UnixMinusSteady() {
  static const Duration kOffset = std::chrono::system_clock::now().time_since_epoch() -
                                  std::chrono::steady_clock::now().time_since_epoch();
  return kOffset;
}

// Smaller differences are left alone, since they are no worse than a sample's own latency.
constexpr std::chrono::milliseconds kMinClockStep{20};
// A comparison that took longer was interrupted.
constexpr std::chrono::milliseconds kMaxComparisonTime{2};

std::atomic<Duration> correction;
std::atomic<Duration> lead;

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

Duration ClockCorrection() { return correction; }

Duration ClockLead() { return lead; }

Duration FollowSystemClock() {
  const Time before = Now();
  const Time system =
      std::chrono::floor<std::chrono::microseconds>(std::chrono::system_clock::now());
  const Duration behind = system - ToUnix(before);
  const Duration step = behind + ClockLead();
  if (Now() - before > kMaxComparisonTime || std::chrono::abs(step) < kMinClockStep) return {};
  correction = ClockCorrection() + std::max(behind, Duration::zero());
  lead = behind < -kMinClockStep ? -behind : Duration::zero();
  return step;
}

}  // namespace blinktrack
