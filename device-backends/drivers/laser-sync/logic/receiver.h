// A software UART that reads beacons from the radio. A hardware one cannot time their first edge.
#pragma once

#include "device-backends/drivers/laser-sync/logic/beacon.h"

namespace blinktrack {
namespace laser_sync {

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
    if (bit > 0 && bit < 9) bytes_[byte_count_] = bytes_[byte_count_] >> 1 | (high ? 0x80 : 0);
    if (bit == 0 ? !high : bit < 9) return false;
    bit_ = kIdle;
    byte_count_ = bit == 9 && high ? byte_count_ + 1 : 0;
    if (byte_count_ < kBeaconBytes) return false;
    byte_count_ = 0;
    return beacon_.Read(bytes_);
  }

  const Beacon& beacon() const { return beacon_; }
  // The time of the sync edge whose count the beacon carries.
  Ticks edge() const { return began_ - kBeaconDelay; }

 private:
  static constexpr uint8_t kIdle = 0xff;

  // A beacon's bytes follow each other without a gap.
  void BeginByte(Ticks now) {
    const TickSpan since_stop = Since(sample_at_ - kRadioBit, now);
    if (since_stop < 0 || since_stop > 2 * kRadioBit) byte_count_ = 0;
    if (byte_count_ == 0) began_ = now;
    // Aim before the middle of the bit, since polling sees both the edge and each sample late.
    sample_at_ = now + kRadioBit / 3;
    bit_ = 0;
  }

  bool was_high_ = false;
  uint8_t bit_ = kIdle;  // The next bit to sample. The start bit is 0.
  Ticks sample_at_ = 0;
  uint8_t bytes_[kBeaconBytes] = {};
  uint8_t byte_count_ = 0;
  Ticks began_ = 0;
  Beacon beacon_;
};

}  // namespace laser_sync
}  // namespace blinktrack
