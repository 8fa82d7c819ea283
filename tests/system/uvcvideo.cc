#include "tests/system/uvcvideo.h"

#include <linux/usb/video.h>
#include <linux/uvcvideo.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>

namespace blinktrack::test {
namespace {

constexpr uint32_t kMostBuffers = 3;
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
  std::filesystem::resize_file(file_, size_t{kMostBuffers} * kBufferBytes);
  testbed.Attach("/dev/video0", *this);
}

int Uvcvideo::Ioctl(UMockdevIoctlClient* /*caller*/, uint64_t request, const Memory& argument) {
  if (unplugged_) return -ENODEV;
  const Memory memory = argument.Follow(0, _IOC_SIZE(request));
  switch (static_cast<uint32_t>(request)) {
    case VIDIOC_QUERYCAP:
      memory.As<v4l2_capability>().device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
      return 0;
    case VIDIOC_S_FMT:
      SetFormat(memory.As<v4l2_format>().fmt.pix);
      return 0;
    case VIDIOC_REQBUFS:
      queued_.clear();
      memory.As<v4l2_requestbuffers>().count = kMostBuffers;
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
    case UVCIOC_CTRL_QUERY:
      return QueryExtension(memory);
    default:
      return -ENOTTY;
  }
}

void Uvcvideo::SetFormat(v4l2_pix_format& pix) const {
  const VideoFormat format = peripheral_->format();
  std::memcpy(&pix.pixelformat, format.pixels.data(), 4);
  pix.width = format.width;
  pix.height = format.height;
  pix.bytesperline = format.stride;
}

int Uvcvideo::Dequeue(v4l2_buffer& buffer) {
  const std::optional<VideoFrame> frame =
      queued_.empty() ? std::nullopt : peripheral_->TakeFrame(Now());
  if (!frame) return -EAGAIN;
  buffer.index = queued_.front();
  queued_.pop_front();
  std::fstream(file_, std::ios::in | std::ios::out | std::ios::binary)
      .seekp(std::streamoff{buffer.index} * kBufferBytes)
      .write(reinterpret_cast<const char*>(frame->bytes.data()), std::ssize(frame->bytes));
  buffer.bytesused = frame->bytes.size();
  buffer.flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
  const int64_t us = ToSteady(frame->stamp.value_or(frame->arrival)).time_since_epoch() /
                     std::chrono::microseconds(1);
  buffer.timestamp = {us / 1'000'000, us % 1'000'000};
  return 0;
}

int Uvcvideo::QueryExtension(const Memory& memory) const {
  const auto& query = memory.As<uvc_xu_control_query>();
  const Memory data = memory.Follow(offsetof(uvc_xu_control_query, data), query.size);
  const ExtensionControl control = {query.unit, query.selector};
  if (query.query == UVC_SET_CUR)
    return peripheral_->SetExtension(control, data.bytes()) ? 0 : -ENOENT;
  const std::optional<Bytes> reply = peripheral_->GetExtension(control);
  if (!reply || reply->size() != query.size) return -ENOBUFS;
  std::ranges::copy(*reply, data.bytes().begin());
  return 0;
}

}  // namespace blinktrack::test
