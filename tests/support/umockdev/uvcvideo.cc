#include "tests/support/umockdev/uvcvideo.h"

#include <linux/usb/video.h>
#include <linux/uvcvideo.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>

namespace blinktrack::test {
namespace {

constexpr uint32_t kMaxBuffers = 3;
constexpr uint32_t kBufferBytes = 1 << 20;

}  // namespace

void Uvcvideo::PlugInto(Testbed& testbed, UsbId id) {
  testbed.Add(
      fmt::format("P: /devices/usb2/2-2/2-2:1.0/video4linux/video0\nN: video0=00\n"
                  "E: SUBSYSTEM=video4linux\nE: DEVNAME=/dev/video0\nA: dev=81:0\nL: "
                  "device=../../../2-2:1.0\n\n"
                  "P: /devices/usb2/2-2/2-2:1.0\nE: SUBSYSTEM=usb\nE: DEVTYPE=usb_interface\n"
                  "A: modalias=usb:v{:04X}p{:04X}d0100dcEFdsc02dp01ic0Eisc01ip00in00\\n\n",
                  id.vendor, id.product));
  file_ = testbed.RealPath("/dev/video0");
  std::filesystem::resize_file(file_, size_t{kMaxBuffers} * kBufferBytes);
  testbed.Attach("/dev/video0", *this);
}

int Uvcvideo::Ioctl(UMockdevIoctlClient* /*caller*/, uint64_t request,
                    const CallerMemory& argument) {
  if (unplugged_) return -ENODEV;
  const CallerMemory memory = argument.Dereference(0, _IOC_SIZE(request));
  switch (static_cast<uint32_t>(request)) {
    case VIDIOC_QUERYCAP:
      memory.As<v4l2_capability>().device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
      return 0;
    case VIDIOC_S_FMT:
      if (has_buffers_) return -EBUSY;
      SetFormat(memory.As<v4l2_format>().fmt.pix);
      return 0;
    case VIDIOC_REQBUFS:
      queued_.clear();
      has_buffers_ = std::exchange(memory.As<v4l2_requestbuffers>().count, kMaxBuffers) > 0;
      return 0;
    case VIDIOC_QUERYBUF:
      memory.As<v4l2_buffer>().length = kBufferBytes;
      memory.As<v4l2_buffer>().m.offset = memory.As<v4l2_buffer>().index * kBufferBytes;
      return 0;
    case VIDIOC_QBUF:
      queued_.push_back(memory.As<v4l2_buffer>().index);
      return 0;
    case VIDIOC_DQBUF:
      return Dequeue(memory.As<v4l2_buffer>());
    case VIDIOC_STREAMON:
    case VIDIOC_STREAMOFF:
      peripheral_->SetStreaming(static_cast<uint32_t>(request) == VIDIOC_STREAMON, Now());
      return 0;
    case VIDIOC_ENUM_FRAMEINTERVALS: {
      auto& interval = memory.As<v4l2_frmivalenum>();
      if (interval.index >= listed_rates_hz_.size()) return -EINVAL;
      interval.type = V4L2_FRMIVAL_TYPE_DISCRETE;
      interval.discrete = {1, listed_rates_hz_[interval.index]};
      return 0;
    }
    case UVCIOC_CTRL_QUERY:
      return QueryExtension(memory);
    default:
      return Control(request, memory);
  }
}

int Uvcvideo::Control(uint32_t request, const CallerMemory& memory) const {
  std::vector<UvcControl> controls = peripheral_->controls();
  std::ranges::sort(controls, {}, &UvcControl::id);
  if (request == VIDIOC_S_PARM) {
    v4l2_fract& period = memory.As<v4l2_streamparm>().parm.capture.timeperframe;
    const std::optional<double> rate_hz =
        peripheral_->SetFrameRate(1.0 * period.denominator / period.numerator);
    if (listed_rates_hz_.empty()) period = {1, static_cast<uint32_t>(rate_hz.value_or(0))};
    return rate_hz ? 0 : -ENOTTY;
  }
  if (request == VIDIOC_QUERYCTRL) {
    auto& query = memory.As<v4l2_queryctrl>();
    const auto next =
        std::ranges::upper_bound(controls, query.id & V4L2_CTRL_ID_MASK, {}, &UvcControl::id);
    if (next == controls.end()) return -EINVAL;
    query = {.id = next->id,
             .type = next->flag           ? V4L2_CTRL_TYPE_BOOLEAN
                     : next->menu.empty() ? V4L2_CTRL_TYPE_INTEGER
                                          : V4L2_CTRL_TYPE_MENU,
             .minimum = next->min,
             .maximum = next->max};
    std::ranges::copy(next->label, query.name);
    return 0;
  }
  if (request == VIDIOC_QUERYMENU) {
    auto& item = memory.As<v4l2_querymenu>();
    const auto& menu = std::ranges::find(controls, uint32_t{item.id}, &UvcControl::id)->menu;
    const auto label = menu.find(static_cast<int>(item.index));
    if (label != menu.end()) std::ranges::copy(label->second, item.name);
    return label == menu.end() ? -EINVAL : 0;
  }
  if (request != VIDIOC_G_CTRL && request != VIDIOC_S_CTRL) return -ENOTTY;
  auto& control = memory.As<v4l2_control>();
  if (request == VIDIOC_S_CTRL) return -peripheral_->SetControl(control.id, control.value);
  control.value = peripheral_->GetControl(control.id).value_or(0);
  return 0;
}

void Uvcvideo::SetFormat(v4l2_pix_format& pix) const {
  const UvcFormat format =
      peripheral_->SetFormat({std::string(reinterpret_cast<const char*>(&pix.pixelformat), 4),
                              static_cast<int>(pix.width), static_cast<int>(pix.height)});
  std::memcpy(&pix.pixelformat, format.pixels.data(), 4);
  pix.width = format.width;
  pix.height = format.height;
  pix.bytesperline = format.stride;
}

int Uvcvideo::Dequeue(v4l2_buffer& buffer) {
  const std::optional<UvcFrame> frame =
      queued_.empty() ? std::nullopt : peripheral_->TakeFrame(Now());
  if (!frame) return -EAGAIN;
  buffer.index = queued_.front();
  queued_.pop_front();
  std::fstream(file_, std::ios::in | std::ios::out | std::ios::binary)
      .seekp(std::streamoff{buffer.index} * kBufferBytes)
      .write(reinterpret_cast<const char*>(frame->bytes.data()), std::ssize(frame->bytes));
  buffer.bytesused = frame->bytes.size();
  sequence_ += frame->skipped;
  buffer.sequence = sequence_++;
  buffer.flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC | V4L2_BUF_FLAG_TSTAMP_SRC_SOE;
  const int64_t us = ToSteady(frame->stamp.value_or(frame->arrival)).time_since_epoch() /
                     std::chrono::microseconds(1);
  buffer.timestamp = {us / 1'000'000, us % 1'000'000};
  return 0;
}

int Uvcvideo::QueryExtension(const CallerMemory& memory) const {
  const auto& query = memory.As<uvc_xu_control_query>();
  const CallerMemory data = memory.Dereference(offsetof(uvc_xu_control_query, data), query.size);
  const ExtensionControl control = {query.unit, query.selector};
  if (query.query == UVC_SET_CUR)
    return peripheral_->SetExtension(control, data.bytes()) ? 0 : -ENOENT;
  const std::optional<Bytes> reply = peripheral_->GetExtension(control);
  if (!reply || reply->size() != query.size) return -ENOBUFS;
  std::ranges::copy(*reply, data.bytes().begin());
  return 0;
}

}  // namespace blinktrack::test
