#pragma once

#include "device-backends/drivers/laser-sync/logic/beacon.h"

namespace blinktrack {
namespace laser_sync {

// Reads beacons from the level of a radio's output. A UART could not say when they began.
class Receiver {
 public:
  // To be called several times for each bit. Returns whether a whole beacon has just come.
  bool Sample(bool high, Ticks now) {
    const bool fell = was_high_ && !high;
    was_high_ = high;
    if (bit_ == kIdle) {
      if (fell) BeginByte(now);
      return false;
    }
    if (Since(sample_at_, now) < 0) return false;
    sample_at_ += kRadioBit;
    const uint8_t bit = bit_++;
    if (bit > 0 && bit < 9) bytes_[held_] = bytes_[held_] >> 1 | (high ? 0x80 : 0);
    if (bit == 0 ? !high : bit < 9) return false;
    bit_ = kIdle;
    held_ = bit == 9 && high ? held_ + 1 : 0;
    if (held_ < kBeaconBytes) return false;
    held_ = 0;
    return beacon_.Read(bytes_);
  }

  const Beacon& beacon() const { return beacon_; }
  // The time of the sync edge that it names.
  Ticks edge() const { return began_ - kBeaconDelay; }

 private:
  static constexpr uint8_t kIdle = 0xff;

  // A beacon's bytes follow each other without a gap.
  void BeginByte(Ticks now) {
    const TickSpan since_stop = Since(sample_at_ - kRadioBit, now);
    if (since_stop < 0 || since_stop > 2 * kRadioBit) held_ = 0;
    if (held_ == 0) began_ = now;
    // Both the edge and each sample are noticed a little late.
    sample_at_ = now + kRadioBit / 3;
    bit_ = 0;
  }

  bool was_high_ = false;
  uint8_t bit_ = kIdle;  // The next, from the start bit.
  Ticks sample_at_ = 0;
  uint8_t bytes_[kBeaconBytes] = {};
  uint8_t held_ = 0;
  Ticks began_ = 0;
  Beacon beacon_;
};

}  // namespace laser_sync
}  // namespace blinktrack
