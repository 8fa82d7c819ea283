// An in-process FireWire bus, which connects a driver to an emulated camera.
#pragma once

#include <atomic>

#include "device-backends/transport/firewire.h"

namespace blinktrack {

// The camera's end of a FireWire cable. Time is an input, so a test can run it at any speed.
class FirewirePeripheral {
 public:
  struct Transmission {
    Image image;
    bool lost_a_packet = false;
  };

  virtual ~FirewirePeripheral() = default;

  virtual uint64_t guid() const = 0;
  virtual std::string model() const = 0;
  // A result of nullopt or false means an address error.
  virtual std::optional<uint32_t> Read(uint32_t offset, Time now) = 0;
  virtual bool Write(uint32_t offset, uint32_t value, Time now) = 0;

  // The bus bandwidth that the current mode and speed need.
  virtual int bandwidth_units() const = 0;
  // When to look for a frame next.
  virtual Time NextFrame() const = 0;
  // A frame, valid until the next call, if one has been sent by `now`.
  virtual std::optional<Transmission> TakeFrame(Time now) = 0;
};

// What the cameras on one bus share. Any thread may use it.
struct EmulatedFirewireBus {
  std::atomic<int> units_taken = 0;

  // Seconds, cycles and ticks, in 7, 13 and 12 bits.
  static uint32_t CycleTimerAt(Time time);
};

// IIDC's register for the channel, the bus mode and the speed, which libdc1394 normally writes.
inline constexpr uint32_t kIsoDataRegister = 0x60c;
inline constexpr uint32_t kIso1394b = 0x8000;

// Opens a link to this peripheral that runs in real time.
FirewireOpener EmulatedFirewire(std::shared_ptr<FirewirePeripheral> peripheral,
                                std::shared_ptr<EmulatedFirewireBus> bus);

}  // namespace blinktrack
