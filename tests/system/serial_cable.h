// A mock serial port: a pseudo-terminal with an emulator on its master side, and a path that stays
// the same after a replug. The emulator runs on a private thread; only the test's thread calls in.
#pragma once

#include <mutex>
#include <thread>

#include "device-backends/simulation/emulated_serial.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {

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
  void Pump(const std::stop_token& stop);

  std::shared_ptr<SerialPeripheral> peripheral_;
  ScratchFolder folder_;
  int pty_master_ = -1;
  int pty_slave_ = -1;
  mutable std::mutex mutex_;
  std::string received_;
  std::jthread thread_;
};

}  // namespace blinktrack::test
