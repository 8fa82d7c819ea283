// A mock of the kernel's uvcvideo driver, backed by a camera emulator. The device node is a plain
// file, so that the buffers can be mapped. The test's thread may call SetUnplugged while umockdev's
// thread serves the node.
#pragma once

#include <linux/videodev2.h>

#include <atomic>
#include <deque>
#include <memory>

#include "device-backends/simulation/emulated_uvc.h"
#include "device-backends/transport/usb_id.h"
#include "tests/support/umockdev/testbed.h"

namespace blinktrack::test {

class Uvcvideo : public DeviceNode {
 public:
  explicit Uvcvideo(std::shared_ptr<UvcPeripheral> peripheral)
      : peripheral_(std::move(peripheral)) {}

  void PlugInto(Testbed& testbed, UsbId id);
  void SetUnplugged(bool unplugged) { unplugged_ = unplugged; }
  // Lists these rates, and answers any request for a rate with that rate, as a PS3 Eye's driver
  // does. Call it before the node is opened.
  void EchoRates(std::vector<uint32_t> listed_hz) { listed_rates_hz_ = std::move(listed_hz); }

  int Ioctl(UMockdevIoctlClient* caller, uint64_t request, const CallerMemory& argument) override;

 private:
  int Control(uint32_t request, const CallerMemory& memory) const;
  void SetFormat(v4l2_pix_format& pix) const;
  int Dequeue(v4l2_buffer& buffer);
  int QueryExtension(const CallerMemory& memory) const;

  std::shared_ptr<UvcPeripheral> peripheral_;
  std::string file_;
  std::deque<uint32_t> queued_;
  std::vector<uint32_t> listed_rates_hz_;
  uint32_t sequence_ = 0;
  bool has_buffers_ = false;
  std::atomic<bool> unplugged_ = false;
};

}  // namespace blinktrack::test
