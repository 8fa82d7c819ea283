// Emulates a two-megapixel Grasshopper at register level, facing a simulated wall. Trigger pin 0
// pulses at 10 Hz, and is an output at first. One thread at a time may call it.
#pragma once

#include <deque>
#include <map>
#include <random>

#include "device-backends/drivers/grasshopper/protocol.h"
#include "device-backends/simulation/emulated_firewire.h"
#include "device-backends/simulation/wall_picture.h"

namespace blinktrack::grasshopper {

class Emulator : public FirewirePeripheral {
 public:
  struct Unit {
    uint64_t guid = 0x00b09d0100000001;
    size_t ring_bytes = 32 << 20;
    double loss = 0;  // The share of frames that never arrive. Half of those lose only one packet.
    double damage = 0;  // The share that arrive with a wrong pixel.
  };

  Emulator(scene::SceneView view, Unit unit);

  uint64_t guid() const override { return unit_.guid; }
  std::string model() const override { return "Grasshopper GRAS-20S4M"; }
  std::optional<uint32_t> Read(uint32_t offset, Time now) override;
  bool Write(uint32_t offset, uint32_t value, Time now) override;
  int bandwidth_units() const override;
  Time NextFrame() const override;
  std::optional<Transmission> TakeFrame(Time now) override;

 private:
  struct Exposure {
    Time time;
    uint32_t counter = 0;
  };

  struct Sending {
    Exposure exposure;
    Time done;
  };

  const VideoMode& mode() const;
  double rate_hz() const { return RateOf(registers_.at(kRate) >> 29); }
  bool IsOn(uint32_t offset, uint32_t bit) const { return (registers_.at(offset) & bit) != 0; }
  float Absolute(uint32_t address) const;
  size_t capacity() const;
  Time NextExposure() const;
  void RunUntil(Time now);
  void Expose(Time time);
  void Transmit(const Exposure& exposure, Time time);
  void CommandBuffer(uint32_t value, Time now);

  Unit unit_;
  scene::WallPicture picture_;
  std::minstd_rand random_;
  std::map<uint32_t, uint32_t> registers_;

  Time now_;
  Time last_exposure_;
  std::optional<Time> fired_at_;
  uint32_t counter_ = 0;
  std::deque<Exposure> ring_;
  Exposure last_sent_;
  std::deque<Sending> sending_;
};

}  // namespace blinktrack::grasshopper
