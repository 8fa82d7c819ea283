// The emulated sync cable, which carries exposure times between the cameras and the laser
// controller, and laser states from there to the pens. Any thread may call SyncCable.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>
#include <optional>

#include "device-backends/base/clock.h"

namespace blinktrack::scene {

// When a camera's exposures start.
struct ExposureTiming {
  Time time;
  int64_t exposure = 0;  // The number of the exposure that starts at `time`.
  int rate_hz = 120;
  bool triggered =
      false;  // The controller sets these times, and cameras with a trigger input follow.

  Time TimeOf(int64_t other) const {
    return time + FromSeconds(static_cast<double>(other - exposure) / rate_hz);
  }
  int64_t FirstAfter(Time then) const {
    return exposure +
           std::max<int64_t>(0, std::llround(std::ceil(ToSeconds(then - time) * rate_hz)));
  }
  int64_t NearestTo(Time then) const {
    return exposure + std::llround(ToSeconds(then - time) * rate_hz);
  }
};

class SyncCable {
 public:
  using Lasers = std::array<uint64_t, 256>;  // A bit for each pen, by exposure modulo 256.

  explicit SyncCable(Time start) : timing_{start} {}

  void SetTiming(const ExposureTiming& timing) {
    const std::scoped_lock lock(mutex_);
    timing_ = timing;
  }
  ExposureTiming timing() const {
    const std::scoped_lock lock(mutex_);
    return timing_;
  }

  void SetLasers(const Lasers& lasers) {
    const std::scoped_lock lock(mutex_);
    lasers_ = lasers;
  }
  // Whether the pen's laser is on in this exposure, or nothing if no controller is connected.
  std::optional<bool> Lit(int pen, int64_t exposure) const {
    const std::scoped_lock lock(mutex_);
    if (!lasers_) return std::nullopt;
    return (lasers_->at(static_cast<uint8_t>(exposure)) >> pen & 1) != 0;
  }

 private:
  mutable std::mutex mutex_;
  ExposureTiming timing_;
  std::optional<Lasers> lasers_;
};

}  // namespace blinktrack::scene
