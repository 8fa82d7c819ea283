#include "tests/system/usbfs.h"

#include <linux/usbdevice_fs.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <utility>

#include "tests/support/fixtures.h"

namespace blinktrack::test {

void Usbfs::PlugInto(Testbed& testbed, int port) {
  const UsbId id = peripheral_->id();
  // A device, one configuration, one vendor interface, and three bulk endpoints.
  const std::string descriptors = fmt::format(
      "1201000200000040{:02X}{:02X}{:02X}{:02X}000000000001"
      "0902270001010080FA"
      "0904000003FF000000"
      "07050202000200"
      "07058402000200"
      "07058602000200",
      id.vendor & 0xff, id.vendor >> 8, id.product & 0xff, id.product >> 8);
  testbed.Add(
      fmt::format("P: /devices/usb1/1-{0}\nN: bus/usb/001/{1:03}\n"
                  "E: SUBSYSTEM=usb\nE: DEVTYPE=usb_device\nE: DEVNAME=/dev/bus/usb/001/{1:03}\n"
                  "A: busnum=1\\n\nA: devnum={1}\\n\nA: speed=480\\n\nA: bConfigurationValue=1\\n\n"
                  "H: descriptors={2}\n",
                  port, port + 1, descriptors));
  testbed.Attach(fmt::format("/dev/bus/usb/001/{:03}", port + 1), *this);
}

void Usbfs::SetUnplugged(bool unplugged) {
  const std::scoped_lock lock(mutex_);
  unplugged_ = unplugged;
  claimant_ = nullptr;
}

std::vector<std::string> Usbfs::TakeReceived() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(received_, {});
}

size_t Usbfs::max_reads_in_flight() {
  const std::scoped_lock lock(mutex_);
  return max_reads_in_flight_;
}

int Usbfs::Ioctl(UMockdevIoctlClient* caller, uint64_t request, const CallerMemory& argument) {
  const std::scoped_lock lock(mutex_);
  if (request == USBDEVFS_REAPURBNDELAY) return Reap(caller, argument);
  if (unplugged_) return -ENODEV;
  switch (request) {
    case USBDEVFS_GET_CAPABILITIES:
      argument.Dereference(0, sizeof(uint32_t)).As<uint32_t>() = USBDEVFS_CAP_NO_PACKET_SIZE_LIM;
      return 0;
    case USBDEVFS_CLAIMINTERFACE:
      if (claimant_ != nullptr) return -EBUSY;
      claimant_ = caller;
      return 0;
    case USBDEVFS_RELEASEINTERFACE:
      claimant_ = nullptr;
      return 0;
    case USBDEVFS_SUBMITURB:
      return Submit(caller, argument);
    case USBDEVFS_DISCARDURB:
      return Discard(argument.As<uint64_t>());
    default:
      return -ENOTTY;
  }
}

int Usbfs::Submit(UMockdevIoctlClient* caller, const CallerMemory& argument) {
  const CallerMemory header = argument.Dereference(0, sizeof(usbdevfs_urb));
  auto& urb = header.As<usbdevfs_urb>();
  const CallerMemory buffer = header.Dereference(offsetof(usbdevfs_urb, buffer), urb.buffer_length);
  const bool is_write = urb.endpoint < 0x80;
  urbs_.push_back({caller, header, buffer, is_write});
  if (is_write) {
    received_.push_back(HexOf(buffer.bytes()));
    peripheral_->Receive(urb.endpoint, buffer.bytes(), Now());
    urb.actual_length = urb.buffer_length;
  }
  max_reads_in_flight_ =
      std::max<size_t>(max_reads_in_flight_, std::ranges::count(urbs_, false, &Urb::finished));
  return 0;
}

int Usbfs::Discard(uint64_t address) {
  for (Urb& urb : urbs_) {
    if (urb.header.address() != address || std::exchange(urb.finished, true)) continue;
    urb.header.As<usbdevfs_urb>().status = -ENOENT;
    return 0;
  }
  return -EINVAL;
}

int Usbfs::Reap(UMockdevIoctlClient* caller, const CallerMemory& argument) {
  for (auto urb = urbs_.begin(); urb != urbs_.end(); ++urb) {
    if (urb->caller != caller) continue;
    if (!urb->finished) TryToFinish(*urb);
    if (!urb->finished) continue;
    argument.Dereference(0, sizeof(void*)).SetPointer(0, urb->header);
    urbs_.erase(urb);
    return 0;
  }
  return -EAGAIN;
}

void Usbfs::TryToFinish(Urb& urb) {
  auto& header = urb.header.As<usbdevfs_urb>();
  if (unplugged_) {
    header.status = -ESHUTDOWN;
    urb.finished = true;
  } else if (const std::optional<Bytes> bytes = peripheral_->Send(header.endpoint, Now())) {
    header.actual_length = std::min(header.buffer_length, static_cast<int>(bytes->size()));
    std::copy_n(bytes->begin(), header.actual_length, urb.buffer.bytes().begin());
    urb.finished = true;
  }
}

}  // namespace blinktrack::test
