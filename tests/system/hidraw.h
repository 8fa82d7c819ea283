#pragma once

#include <atomic>
#include <memory>

#include "device-backends/simulation/emulated_hid.h"
#include "tests/system/testbed.h"

namespace blinktrack::test {

// The kernel's hidraw, with an emulator at the other end of the cable.
class Hidraw : public Node {
 public:
  explicit Hidraw(std::shared_ptr<HidPeripheral> peripheral) : peripheral_(std::move(peripheral)) {}

  void PlugInto(Testbed& testbed, UsbId id, const std::string& serial);
  void SetUnplugged(bool unplugged) { unplugged_ = unplugged; }

  int Ioctl(UMockdevIoctlClient* caller, uint64_t request, const Memory& argument) override;
  int Read(std::span<uint8_t> buffer) override;

 private:
  std::shared_ptr<HidPeripheral> peripheral_;
  std::atomic<bool> unplugged_ = false;
};

}  // namespace blinktrack::test
