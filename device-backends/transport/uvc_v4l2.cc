// UvcConnection, implemented with V4L2's memory-mapped streaming.
#include <dirent.h>
#include <fcntl.h>
#include <linux/usb/video.h>
#include <linux/uvcvideo.h>
#include <linux/videodev2.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <utility>

#include <cmath>
#include "device-backends/base/text.h"
#include "device-backends/transport/system_error.h"
#include "device-backends/transport/uvc.h"

namespace blinktrack {
namespace {

// One buffer is being filled and one read. The others queue frames while the reader is late.
constexpr uint32_t kVideoBuffers = 4;
constexpr const char* kVideoClass = "/sys/class/video4linux";

constexpr int kMaxControls = 256;

std::string LabelOf(ByteSpan name) { return {name.begin(), std::ranges::find(name, 0)}; }

class V4l2Connection : public UvcConnection {
 public:
  // FailedPrecondition means that the node gives no pictures, like a camera's node for metadata.
  static absl::StatusOr<std::unique_ptr<UvcConnection>> Open(const std::string& path) {
    const int fd = open(path.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    if (const int error = errno; fd < 0) return DeviceError("open " + path, error);
    auto camera = std::make_unique<V4l2Connection>(fd, path);
    v4l2_capability capability{};
    constexpr uint32_t kNeeded = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
    if (camera->Ioctl(VIDIOC_QUERYCAP, &capability) != 0 ||
        (capability.device_caps & kNeeded) != kNeeded) {
      return absl::FailedPreconditionError(
          fmt::format("{} is not a camera that streams. Try another /dev/video node.", path));
    }
    return camera;
  }

  V4l2Connection(int fd, std::string path) : fd_(fd), path_(std::move(path)) {}

  ~V4l2Connection() override {
    V4l2Connection::Stop();
    close(fd_);
  }

  absl::StatusOr<UvcFormat> SetFormat(const UvcFormat& wanted) override {
    const std::string& code = wanted.pixels;
    v4l2_format format = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
    v4l2_pix_format& pix = format.fmt.pix;
    pix.width = wanted.width;
    pix.height = wanted.height;
    pix.pixelformat = v4l2_fourcc(code.at(0), code.at(1), code.at(2), code.at(3));
    pix.field = V4L2_FIELD_NONE;
    RETURN_IF_ERROR(CheckedIoctl("set the format of", VIDIOC_S_FMT, &format));
    UvcFormat got = {.width = static_cast<int>(pix.width),
                     .height = static_cast<int>(pix.height),
                     .stride = static_cast<int>(pix.bytesperline)};
    for (int i = 0; i < 4; ++i) got.pixels += static_cast<char>(pix.pixelformat >> 8 * i);
    return got;
  }

  std::optional<double> SetFrameRate(double rate_hz) override {
    v4l2_streamparm parameters = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
    v4l2_fract& period = parameters.parm.capture.timeperframe;
    period = {1000, static_cast<uint32_t>(std::lround(1000 * rate_hz))};
    if (Ioctl(VIDIOC_S_PARM, &parameters) != 0 || period.numerator == 0) return std::nullopt;
    return 1.0 * period.denominator / period.numerator;
  }

  void Stop() override {
    if (buffers_.empty()) return;
    int type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
    Ioctl(VIDIOC_STREAMOFF, &type);
    for (const std::span<uint8_t> buffer : std::exchange(buffers_, {}))
      munmap(buffer.data(), buffer.size());
    dequeued_.reset();
    v4l2_requestbuffers none = {
        .count = 0, .type = V4L2_BUF_TYPE_VIDEO_CAPTURE, .memory = V4L2_MEMORY_MMAP};
    Ioctl(VIDIOC_REQBUFS, &none);
  }

  absl::Status Start() override {
    v4l2_requestbuffers request = {
        .count = kVideoBuffers, .type = V4L2_BUF_TYPE_VIDEO_CAPTURE, .memory = V4L2_MEMORY_MMAP};
    RETURN_IF_ERROR(CheckedIoctl("get buffers from", VIDIOC_REQBUFS, &request));
    for (uint32_t index = 0; index < request.count; ++index) {
      v4l2_buffer buffer = BufferAt(index);
      RETURN_IF_ERROR(CheckedIoctl("get buffers from", VIDIOC_QUERYBUF, &buffer));
      void* memory = mmap(nullptr, buffer.length, PROT_READ, MAP_SHARED, fd_, buffer.m.offset);
      if (const int error = errno; memory == MAP_FAILED) return DeviceError("map " + path_, error);
      buffers_.emplace_back(static_cast<uint8_t*>(memory), buffer.length);
      RETURN_IF_ERROR(Enqueue(index));
    }
    int type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
    const int error = Ioctl(VIDIOC_STREAMON, &type);
    if (error != ENOSPC)
      return error == 0 ? absl::OkStatus() : DeviceError("start " + path_, error);
    return absl::UnavailableError(fmt::format(
        "cannot start {}: its USB bus has no bandwidth left. Move it to another controller.",
        path_));
  }

  absl::StatusOr<std::optional<UvcFrame>> NextFrame(Time deadline) override {
    if (const std::optional<uint32_t> dequeued = std::exchange(dequeued_, std::nullopt)) {
      RETURN_IF_ERROR(Enqueue(*dequeued));
    }
    v4l2_buffer buffer = BufferAt(0);
    for (int error = 0; (error = Ioctl(VIDIOC_DQBUF, &buffer)) != 0;) {
      if (error != EAGAIN) return DeviceError("read " + path_, error);
      const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Now());
      if (left.count() <= 0) return std::nullopt;
      pollfd readable = {.fd = fd_, .events = POLLIN};
      poll(&readable, 1, static_cast<int>(left.count()));
    }
    if (buffer.index >= buffers_.size()) return DeviceError("read " + path_, EPROTO);
    dequeued_ = buffer.index;
    const ByteSpan memory = buffers_[buffer.index];
    const bool damaged = (buffer.flags & V4L2_BUF_FLAG_ERROR) != 0;
    return UvcFrame{Now(), StampOf(buffer),
                    memory.first(damaged ? 0 : std::min<size_t>(buffer.bytesused, memory.size()))};
  }

  std::vector<UvcControl> ListControls() override {
    constexpr uint32_t kUnusable =
        V4L2_CTRL_FLAG_DISABLED | V4L2_CTRL_FLAG_READ_ONLY | V4L2_CTRL_FLAG_WRITE_ONLY;
    std::vector<UvcControl> controls;
    v4l2_queryctrl query{};
    for (int asked = 0; asked < kMaxControls; ++asked) {
      query.id |= V4L2_CTRL_FLAG_NEXT_CTRL;
      if (Ioctl(VIDIOC_QUERYCTRL, &query) != 0) break;
      const bool menu = query.type == V4L2_CTRL_TYPE_MENU;
      const bool flag = query.type == V4L2_CTRL_TYPE_BOOLEAN;
      if ((query.flags & kUnusable) != 0 || !(menu || flag || query.type == V4L2_CTRL_TYPE_INTEGER))
        continue;
      controls.push_back({query.id, LabelOf(query.name), flag, query.minimum, query.maximum});
      for (int index = 0; menu && index <= std::min(query.maximum, kMaxControls); ++index) {
        v4l2_querymenu item = {.id = query.id, .index = static_cast<uint32_t>(index)};
        if (Ioctl(VIDIOC_QUERYMENU, &item) == 0) controls.back().menu[index] = LabelOf(item.name);
      }
    }
    return controls;
  }

  absl::StatusOr<int> GetControl(uint32_t id) override {
    v4l2_control control = {.id = id};
    RETURN_IF_ERROR(CheckedIoctl("read a control of", VIDIOC_G_CTRL, &control));
    return control.value;
  }

  absl::Status SetControl(uint32_t id, int value) override {
    v4l2_control control = {id, value};
    return ControlError(Ioctl(VIDIOC_S_CTRL, &control));
  }

  absl::Status SetExtension(ExtensionControl control, ByteSpan bytes) override {
    Bytes copy(bytes.begin(), bytes.end());
    return QueryExtension(control, UVC_SET_CUR, copy);
  }

  absl::StatusOr<Bytes> GetExtension(ExtensionControl control, size_t size) override {
    Bytes bytes(size);
    RETURN_IF_ERROR(QueryExtension(control, UVC_GET_CUR, bytes));
    return bytes;
  }

 private:
  static v4l2_buffer BufferAt(uint32_t index) {
    v4l2_buffer buffer{};
    buffer.index = index;
    buffer.type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
    buffer.memory = V4L2_MEMORY_MMAP;
    return buffer;
  }

  // The kernel's monotonic clock is the steady clock. Some drivers give invalid timestamps, so one
  // in the future or over a minute old is rejected.
  static std::optional<Time> StampOf(const v4l2_buffer& buffer) {
    using std::chrono::microseconds;
    using std::chrono::seconds;
    if ((buffer.flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) != V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC) {
      return std::nullopt;
    }
    const Time now = Now();
    const microseconds age = std::chrono::floor<microseconds>(ToSteady(now).time_since_epoch()) -
                             seconds(buffer.timestamp.tv_sec) -
                             microseconds(buffer.timestamp.tv_usec);
    if (age < seconds(0) || age > seconds(60)) return std::nullopt;
    return now - age;
  }

  // Returns 0 or an errno.
  int Ioctl(uint64_t request, void* argument) const {
    while (ioctl(fd_, request, argument) < 0) {
      if (errno != EINTR) return errno;
    }
    return 0;
  }

  absl::Status CheckedIoctl(std::string_view doing, uint64_t request, void* argument) const {
    const int error = Ioctl(request, argument);
    return error == 0 ? absl::OkStatus() : DeviceError(fmt::format("{} {}", doing, path_), error);
  }

  absl::Status Enqueue(uint32_t index) const {
    v4l2_buffer buffer = BufferAt(index);
    return CheckedIoctl("read", VIDIOC_QBUF, &buffer);
  }

  absl::Status QueryExtension(ExtensionControl control, uint8_t request, Bytes& bytes) const {
    uvc_xu_control_query query = {.unit = control.unit,
                                  .selector = control.selector,
                                  .query = request,
                                  .size = static_cast<uint16_t>(bytes.size()),
                                  .data = bytes.data()};
    // Here ENOENT means that the camera has no such control.
    const int error = Ioctl(UVCIOC_CTRL_QUERY, &query);
    if (error == 0) return absl::OkStatus();
    return DeviceError("use the extension unit of " + path_, error == ENOENT ? EOPNOTSUPP : error);
  }

  int fd_;
  std::string path_;
  std::vector<std::span<uint8_t>> buffers_;
  std::optional<uint32_t> dequeued_;
};

std::vector<std::string> VideoNodesOf(UsbId id) {
  const std::string alias = fmt::format("usb:v{:04X}p{:04X}", id.vendor, id.product);
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir(kVideoClass), closedir);
  std::vector<std::string> paths;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has this stream.
  for (const dirent* entry = nullptr; folder && (entry = readdir(folder.get())) != nullptr;) {
    const std::string name = entry->d_name;
    std::string found;
    std::ifstream(fmt::format("{}/{}/device/modalias", kVideoClass, name)) >> found;
    if (found.starts_with(alias)) paths.push_back("/dev/" + name);
  }
  std::ranges::sort(paths);
  return paths;
}

absl::StatusOr<std::unique_ptr<UvcConnection>> OpenOnlyCamera(UsbId id) {
  absl::StatusOr<std::unique_ptr<UvcConnection>> chosen = absl::NotFoundError(
      fmt::format("no camera with USB ID {} is present. Plug it in.", id.ToString()));
  std::vector<std::string> cameras;
  for (const std::string& path : VideoNodesOf(id)) {
    auto camera = V4l2Connection::Open(path);
    if (absl::IsFailedPrecondition(camera.status())) continue;
    if (camera.ok()) cameras.push_back(path);
    if (!chosen.ok()) chosen = std::move(camera);
  }
  if (cameras.size() < 2) return chosen;
  return absl::FailedPreconditionError(
      fmt::format("there are cameras at {}. Name one in the configuration.", Listed(cameras)));
}

}  // namespace

absl::Status ControlError(int error) {
  switch (error) {
    case 0:
      return absl::OkStatus();
    case EINVAL:
    case ERANGE:
      return Invalid("the camera does not take that value.");
    // Older kernels pass on the camera's refusal as one of the last three.
    case EACCES:
    case EBUSY:
    case EIO:
    case EPIPE:
    case EILSEQ:
      return absl::FailedPreconditionError(
          "the camera will not change it now. Turn its automatic mode off, such as with "
          "auto_exposure = 1.");
    default:
      return DeviceError("set it", error);
  }
}

UvcOpener SystemUvc(std::string path) {
  return [path = std::move(path)] { return V4l2Connection::Open(path); };
}

UvcOpener SystemUvc(UsbId id) {
  return [id] { return OpenOnlyCamera(id); };
}

}  // namespace blinktrack
