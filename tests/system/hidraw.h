// A mock of the kernel's hidraw driver, backed by a device emulator. The test's thread may call
// SetUnplugged while umockdev's thread serves the node.
#pragma once

#include <atomic>
#include <memory>

#include "device-backends/simulation/emulated_hid.h"
#include "tests/support/umockdev/testbed.h"

namespace blinktrack::test {

class Hidraw : public DeviceNode {
 public:
  explicit Hidraw(std::shared_ptr<HidPeripheral> peripheral) : peripheral_(std::move(peripheral)) {}

  void PlugInto(Testbed& testbed, UsbId id, const std::string& serial);
  void SetUnplugged(bool unplugged) { unplugged_ = unplugged; }

  int Ioctl(UMockdevIoctlClient* caller, uint64_t request, const CallerMemory& argument) override;
  int Read(std::span<uint8_t> buffer) override;

 private:
  std::shared_ptr<HidPeripheral> peripheral_;
  std::atomic<bool> unplugged_ = false;
};

}  // namespace blinktrack::test
