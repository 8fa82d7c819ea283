#pragma once

#include "device-backends/drivers/vfx1/emulator/sensors.h"
#include "device-backends/simulation/emulated_serial.h"

namespace blinktrack::vfx1 {

// A linkbox with a helmet and a puck on its ACCESS.bus. It starts with the helmet off.
class Emulator : public SerialPeripheral {
 public:
  // What no source gives.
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
  // The commands that it understood, oldest first, up to a limit.
  const std::deque<std::string>& obeyed() const { return obeyed_; }

 private:
  // After power-up or a reset a device waits at the default address and asks for attention. The
  // linkbox identifies it and assigns its address. Only then does it hear that it is to report.
  struct BusDevice {
    bool plugged_in = true;
    Time addressed_at = Time::max();
    bool enabled = false;
  };

  bool Obey(const std::string& command, Time now);
  bool ObeyForPart(const std::string& command, Part part, Time now);
  bool ObeyEeprom(const std::string& command, Time now);
  void Reset(Part part, Time now);
  void RunUntil(Time now);
  void Forward(Part part, Time time);
  void Say(ByteSpan bytes, Time time);

  Sensors sensors_;
  Unit unit_;
  Transmitter transmitter_;
  std::string line_;
  std::deque<std::string> obeyed_;

  bool powered_ = false;
  bool continuous_ = false;
  bool floats_ = false;
  std::array<BusDevice, kParts.size()> devices_;
  std::array<uint8_t, 2048> eeprom_{};
  Time next_report_;
  Part next_part_ = kHelmet;
};

}  // namespace blinktrack::vfx1
