#include "tests/system/hidraw.h"

#include <linux/hidraw.h>
#include <sys/ioctl.h>

#include <algorithm>

namespace blinktrack::test {

void Hidraw::PlugInto(Testbed& testbed, UsbId id, const std::string& serial) {
  testbed.Add(fmt::format(
      "P: /devices/usb2/2-1/2-1:1.0/hid/hidraw/hidraw0\nN: hidraw0\n"
      "E: SUBSYSTEM=hidraw\nE: DEVNAME=/dev/hidraw0\nA: dev=240:0\nL: device=../../../hid\n\n"
      "P: /devices/usb2/2-1/2-1:1.0/hid\nE: SUBSYSTEM=hid\n"
      "E: HID_ID=0003:{:08X}:{:08X}\nE: HID_NAME=Emulated\nE: HID_UNIQ={}\n"
      "H: report_descriptor=0600FF0901A101C0\n\n"
      "P: /devices/usb2/2-1/2-1:1.0\nE: SUBSYSTEM=usb\nE: DEVTYPE=usb_interface\n\n"
      "P: /devices/usb2/2-1\nE: SUBSYSTEM=usb\nE: DEVTYPE=usb_device\n",
      id.vendor, id.product, serial));
  testbed.Attach("/dev/hidraw0", *this);
  testbed.MakeReadable("/dev/hidraw0");
}

int Hidraw::Ioctl(UMockdevIoctlClient* /*caller*/, uint64_t request, const CallerMemory& argument) {
  if (unplugged_) return -ENODEV;
  const size_t size = _IOC_SIZE(request);
  const CallerMemory memory = argument.Dereference(0, size);
  if (request == HIDIOCGRDESCSIZE) {
    memory.As<int>() = 0;
    return 0;
  }
  if (request == HIDIOCSFEATURE(size)) {
    return peripheral_->SetFeature(memory.bytes(), Now()) ? static_cast<int>(size) : -EPIPE;
  }
  if (request != HIDIOCGFEATURE(size)) return -ENOTTY;
  const std::optional<Bytes> report = peripheral_->GetFeature(memory.bytes()[0]);
  if (!report || report->size() > size) return -EPIPE;
  std::ranges::copy(*report, memory.bytes().begin());
  return static_cast<int>(report->size());
}

int Hidraw::Read(std::span<uint8_t> buffer) {
  if (unplugged_) return -EIO;
  const std::optional<Bytes> report = peripheral_->TakeReport(Now());
  if (!report || report->size() > buffer.size()) return -EAGAIN;
  std::ranges::copy(*report, buffer.begin());
  return static_cast<int>(report->size());
}

}  // namespace blinktrack::test
