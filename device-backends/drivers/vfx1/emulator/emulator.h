// Emulates a linkbox with a helmet and a puck on its ACCESS.bus. The helmet starts powered off.
#pragma once

#include "device-backends/drivers/vfx1/emulator/sensors.h"
#include "device-backends/simulation/emulated_serial.h"

namespace blinktrack::vfx1 {

class Emulator : public SerialPeripheral {
 public:
  // Properties of the linkbox that no source documents.
  struct Unit {
    int baud = 115200;
    std::optional<char> terminator = '\r';
    Format float_format = Format::kFloatText;
  };

  Emulator(scene::SceneView view, Unit unit) : sensors_(std::move(view)), unit_(unit) {
    eeprom_.fill(0xff);
  }

  int baud() const override { return unit_.baud; }
  void Receive(ByteSpan bytes, Time now) override;
  Time NextSend() const override;
  Bytes Send(Time now) override;

  void SetPluggedIn(Part part, bool plugged_in, Time now);
  // The latest valid commands, oldest first.
  const std::deque<std::string>& executed() const { return executed_; }

 private:
  // After power-up or a reset, a device sends Attention from the default address. The linkbox
  // identifies it and assigns an address. A command to enable reports is lost until then.
  struct BusDevice {
    bool plugged_in = true;
    Time addressed_at = Time::max();
    bool enabled = false;
  };

  bool Execute(const std::string& command, Time now);
  bool ExecuteForPart(const std::string& command, Part part, Time now);
  bool ExecuteEeprom(const std::string& command, Time now);
  void Reset(Part part, Time now);
  void RunUntil(Time now);
  void Forward(Part part, Time time);
  void Transmit(ByteSpan bytes, Time time);

  Sensors sensors_;
  Unit unit_;
  Transmitter transmitter_;
  std::string line_;
  std::deque<std::string> executed_;

  bool powered_ = false;
  bool continuous_ = false;
  bool floats_ = false;
  std::array<BusDevice, kParts.size()> devices_;
  std::array<uint8_t, 2048> eeprom_{};
  Time next_report_;
  Part next_part_ = kHelmet;
};

}  // namespace blinktrack::vfx1
