// Runs an emulated DK2 and its camera in simulated time, with hooks for injecting faults.
#pragma once

#include <functional>
#include <memory>

#include "device-backends/drivers/dk2/emulator/camera_emulator.h"
#include "device-backends/drivers/dk2/emulator/headset_emulator.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {

class Dk2Rig {
 public:
  // The scene must start at kStart.
  static constexpr Time kStart{100s};

  // Starts both devices, and passes their LED model and lens calibration to `wire`.
  Dk2Rig(const scene::HeadScene& head, WireListener& wire);

  void RunUntil(double seconds);
  // Simulates a host that reads nothing for `length`.
  void Stall(Duration length) { now_ += length; }

  bool frames_first = false;  // Whether pending frames are read before pending IMU reports.

  // Each hook gets the seconds since kStart, and may change the bytes or return false to drop them.
  std::function<bool(double, Bytes&)> on_report = [](double, Bytes&) { return true; };
  std::function<bool(double, Bytes&)> on_picture = [](double, Bytes&) { return true; };

 private:
  WireListener& wire_;
  std::shared_ptr<dk2::HeadsetEmulator> headset_;
  dk2::CameraEmulator camera_;
  Time now_ = kStart;
};

}  // namespace blinktrack::test
