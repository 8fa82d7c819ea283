#pragma once

#include <functional>
#include <memory>

#include "device-backends/drivers/dk2/emulator/camera_emulator.h"
#include "device-backends/drivers/dk2/emulator/headset_emulator.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {

// An emulated DK2 and its camera, run in simulated time, with faults put in on the way.
class Dk2Rig {
 public:
  // The scene must start at kStart.
  static constexpr Time kStart{100s};

  // Starts both devices, and tells `wire` what they said.
  Dk2Rig(const scene::HeadScene& head, WireListener& wire);

  void RunUntil(double seconds);
  // The host reads nothing for this long.
  void Stall(Duration length) { now_ += length; }

  bool frames_first = false;  // Those that wait are read before a report that waits.

  // These get the seconds since the start. They may change what was sent, or drop it with false.
  std::function<bool(double, Bytes&)> on_report = [](double, Bytes&) { return true; };
  std::function<bool(double, Bytes&)> on_picture = [](double, Bytes&) { return true; };

 private:
  WireListener& wire_;
  std::shared_ptr<dk2::HeadsetEmulator> headset_;
  dk2::CameraEmulator camera_;
  Time now_ = kStart;
};

}  // namespace blinktrack::test
