#pragma once

#include <mutex>
#include <thread>

#include "device-backends/simulation/emulated_serial.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {

// A pseudo-terminal with an emulator at its far end, behind a path that outlasts a replug.
class SerialCable {
 public:
  explicit SerialCable(std::shared_ptr<SerialPeripheral> peripheral);
  ~SerialCable() { Unplug(); }

  std::string path() const { return folder_.path() / "ttyUSB0"; }
  void PlugIn();
  void Unplug();
  // All that the device has been sent.
  std::string received() const;

 private:
  void Carry(const std::stop_token& stop);

  std::shared_ptr<SerialPeripheral> peripheral_;
  ScratchFolder folder_;
  int far_end_ = -1;
  int near_end_ = -1;
  mutable std::mutex mutex_;
  std::string received_;
  std::jthread thread_;
};

}  // namespace blinktrack::test
