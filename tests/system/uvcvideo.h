#pragma once

#include <linux/videodev2.h>

#include <atomic>
#include <deque>
#include <memory>

#include "device-backends/simulation/emulated_uvc.h"
#include "device-backends/transport/usb_id.h"
#include "tests/system/testbed.h"

namespace blinktrack::test {

// The kernel's uvcvideo, with an emulator at the other end of the cable. Its node is a plain file,
// so that the buffers can be mapped.
class Uvcvideo : public Node {
 public:
  explicit Uvcvideo(std::shared_ptr<UvcPeripheral> peripheral)
      : peripheral_(std::move(peripheral)) {}

  void PlugInto(Testbed& testbed, UsbId id);
  void SetUnplugged(bool unplugged) { unplugged_ = unplugged; }

  int Ioctl(UMockdevIoctlClient* caller, uint64_t request, const Memory& argument) override;

 private:
  int Control(uint32_t request, const Memory& memory) const;
  void SetFormat(v4l2_pix_format& pix) const;
  int Dequeue(v4l2_buffer& buffer);
  int QueryExtension(const Memory& memory) const;

  std::shared_ptr<UvcPeripheral> peripheral_;
  std::string file_;
  std::deque<uint32_t> queued_;
  bool has_buffers_ = false;
  std::atomic<bool> unplugged_ = false;
};

}  // namespace blinktrack::test
