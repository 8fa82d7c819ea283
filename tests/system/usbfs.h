#pragma once

#include <list>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "device-backends/simulation/emulated_usb.h"
#include "tests/system/testbed.h"

namespace blinktrack::test {

// Linux's usbfs with a peripheral behind it, for the real libusb to talk to.
class Usbfs : public Node {
 public:
  explicit Usbfs(std::shared_ptr<UsbPeripheral> peripheral) : peripheral_(std::move(peripheral)) {}

  // At port 1-`port`.
  void PlugInto(Testbed& testbed, int port);
  void SetUnplugged(bool unplugged);

  // What the peripheral was sent since the last call, in hex.
  std::vector<std::string> TakeReceived();
  size_t max_reads_in_flight();

  int Ioctl(UMockdevIoctlClient* caller, uint64_t request, const Memory& argument) override;

 private:
  struct Urb {
    UMockdevIoctlClient* caller;
    Memory header;
    Memory buffer;
    bool finished = false;
  };

  int Submit(UMockdevIoctlClient* caller, const Memory& argument);
  int Discard(uint64_t address);
  int Reap(UMockdevIoctlClient* caller, const Memory& argument);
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
