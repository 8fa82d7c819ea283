// An emulated DK2 headset on a moving head. Its IMU has noise and biases, its counters wrap soon
// after the start, and its reports stop without keep-alives. Any thread may call it.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <random>

#include "device-backends/drivers/dk2/protocol.h"
#include "device-backends/simulation/emulated_hid.h"
#include "device-backends/simulation/head_scene.h"

namespace blinktrack::dk2 {

class HeadsetEmulator : public HidPeripheral {
 public:
  // One flash of the LEDs, and one pulse on the sync cable.
  struct Pulse {
    Time start;
    int count;
    int phase;  // 255 when all are bright.
    int on_time_us;
    int duty;
  };

  explicit HeadsetEmulator(const scene::HeadScene& head);

  std::optional<Bytes> GetFeature(uint8_t id) override;
  bool SetFeature(ByteSpan report, Time now) override;
  std::optional<Time> NextReport() const override;
  std::optional<Bytes> TakeReport(Time now) override;

  // The power button, pressed twice: every setting is as at power-on.
  void PowerCycle(Time now);

  std::optional<Pulse> PulseAfter(Time time) const;
  // The number of writes that a real headset would have stored permanently.
  int persistent_writes() const;

 private:
  Time TimeOfSample(int64_t sample) const;
  uint32_t ClockAt(Time time) const;
  std::optional<Time> DueTime() const;
  bool Flashing() const;
  Pulse PulseNumber(int64_t number) const;
  Pulse LatestPulse(Time time) const;
  Input::Slot MeanImuSample(int64_t first, int64_t last);

  const scene::HeadScene head_;
  mutable std::mutex mutex_;
  std::map<uint8_t, Bytes> features_;
  int position_cursor_ = 17;
  int pattern_cursor_ = 31;
  int persistent_writes_ = 0;

  Time alive_until_;
  int64_t next_sample_ = 0;
  Pulse base_pulse_;  // The last pulse before the tracking report was written.
  Time flashing_since_;
  std::minstd_rand random_;
};

}  // namespace blinktrack::dk2
