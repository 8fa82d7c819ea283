// A mock of Linux's usbfs for the real libusb, backed by a device emulator. A mutex guards the
// state that the test's thread shares with umockdev's.
#pragma once

#include <list>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "device-backends/simulation/emulated_usb.h"
#include "tests/support/umockdev/testbed.h"

namespace blinktrack::test {

class Usbfs : public DeviceNode {
 public:
  explicit Usbfs(std::shared_ptr<UsbPeripheral> peripheral) : peripheral_(std::move(peripheral)) {}

  // Adds the device at USB port 1-`port`.
  void PlugInto(Testbed& testbed, int port);
  void SetUnplugged(bool unplugged);

  // What the peripheral was sent since the last call, in hex.
  std::vector<std::string> TakeReceived();
  size_t max_reads_in_flight();

  int Ioctl(UMockdevIoctlClient* caller, uint64_t request, const CallerMemory& argument) override;

 private:
  struct Urb {
    UMockdevIoctlClient* caller;
    CallerMemory header;
    CallerMemory buffer;
    bool finished = false;
  };

  int Submit(UMockdevIoctlClient* caller, const CallerMemory& argument);
  int Discard(uint64_t address);
  int Reap(UMockdevIoctlClient* caller, const CallerMemory& argument);
  void TryToFinish(Urb& urb);

  std::mutex mutex_;
  std::shared_ptr<UsbPeripheral> peripheral_;
  UMockdevIoctlClient* claimant_ = nullptr;
  std::list<Urb> urbs_;
  std::vector<std::string> received_;
  size_t max_reads_in_flight_ = 0;
  bool unplugged_ = false;
};

}  // namespace blinktrack::test
