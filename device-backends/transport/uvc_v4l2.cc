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

// A larger gap in the frames' numbers means that they have started again.
constexpr uint32_t kMaxSequenceGap = 10'000;
constexpr int kMaxControls = 256;
constexpr uint32_t kMaxFrameRates = 256;

double RateOf(v4l2_fract period) {
  return period.numerator == 0 ? 0 : 1.0 * period.denominator / period.numerator;
}

std::string LabelOf(ByteSpan name) { return {name.begin(), std::ranges::find(name, 0)}; }

class V4l2Connection : public UvcConnection {
 public:
  // FailedPrecondition means that the node gives no pictures, like a camera's node for metadata.
  static absl::StatusOr<std::unique_ptr<UvcConnection>> Open(const std::string& path) {
    const int fd = open(path.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    if (const int error = errno; fd < 0) return DeviceError("open " + path, error);
    auto camera = std::make_unique<V4l2Connection>(fd, path);
    v4l2_capability capability{};
    if (camera->Ioctl(VIDIOC_QUERYCAP, &capability) != 0 ||
        (capability.device_caps & V4L2_CAP_STREAMING) == 0 ||
        (capability.device_caps & (V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE)) == 0) {
      return absl::FailedPreconditionError(
          fmt::format("{} is not a camera that streams. Try another /dev/video node.", path));
    }
    if ((capability.device_caps & V4L2_CAP_VIDEO_CAPTURE) == 0)
      camera->type_ = V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
    return camera;
  }

  V4l2Connection(int fd, std::string path) : fd_(fd), path_(std::move(path)) {}

  ~V4l2Connection() override {
    V4l2Connection::Stop();
    close(fd_);
  }

  absl::StatusOr<UvcFormat> SetFormat(const UvcFormat& wanted) override {
    const std::string& code = wanted.pixels;
    v4l2_format format = {.type = type_};
    // The single-planar and multi-planar structures begin with the same four fields.
    v4l2_pix_format& pix = format.fmt.pix;
    pix.width = wanted.width;
    pix.height = wanted.height;
    pix.pixelformat = v4l2_fourcc(code.at(0), code.at(1), code.at(2), code.at(3));
    pix.field = V4L2_FIELD_NONE;
    RETURN_IF_ERROR(CheckedIoctl("set the format of", VIDIOC_S_FMT, &format));
    mode_ = {.pixel_format = pix.pixelformat, .width = pix.width, .height = pix.height};
    UvcFormat got = {
        .width = static_cast<int>(pix.width),
        .height = static_cast<int>(pix.height),
        .stride = static_cast<int>(multi_planar() ? format.fmt.pix_mp.plane_fmt[0].bytesperline
                                                  : pix.bytesperline)};
    for (int i = 0; i < 4; ++i) got.pixels += static_cast<char>(pix.pixelformat >> 8 * i);
    return got;
  }

  // Some drivers echo any rate that they are given, so the rate is chosen from those they list.
  std::optional<double> SetFrameRate(double rate_hz) override {
    v4l2_streamparm parameters = {.type = type_};
    v4l2_fract& period = parameters.parm.capture.timeperframe;
    period = NearestListedPeriod(rate_hz);
    frame_period_ = {};
    if (Ioctl(VIDIOC_S_PARM, &parameters) != 0 || RateOf(period) == 0) return std::nullopt;
    frame_period_ = FromSeconds(1 / RateOf(period));
    return RateOf(period);
  }

  void Stop() override {
    if (buffers_.empty()) return;
    uint32_t type = type_;
    Ioctl(VIDIOC_STREAMOFF, &type);
    for (const std::span<uint8_t> buffer : std::exchange(buffers_, {}))
      munmap(buffer.data(), buffer.size());
    dequeued_.reset();
    v4l2_requestbuffers none = {.count = 0, .type = type_, .memory = V4L2_MEMORY_MMAP};
    Ioctl(VIDIOC_REQBUFS, &none);
  }

  absl::Status Start() override {
    v4l2_requestbuffers request = {
        .count = kVideoBuffers, .type = type_, .memory = V4L2_MEMORY_MMAP};
    RETURN_IF_ERROR(CheckedIoctl("get buffers from", VIDIOC_REQBUFS, &request));
    for (uint32_t index = 0; index < request.count; ++index) {
      v4l2_buffer buffer = BufferAt(index);
      RETURN_IF_ERROR(CheckedIoctl("get buffers from", VIDIOC_QUERYBUF, &buffer));
      const size_t length = multi_planar() ? plane_.length : buffer.length;
      void* memory = mmap(nullptr, length, PROT_READ, MAP_SHARED, fd_,
                          multi_planar() ? plane_.m.mem_offset : buffer.m.offset);
      if (const int error = errno; memory == MAP_FAILED) return DeviceError("map " + path_, error);
      buffers_.emplace_back(static_cast<uint8_t*>(memory), length);
      RETURN_IF_ERROR(Enqueue(index));
    }
    uint32_t type = type_;
    const int error = Ioctl(VIDIOC_STREAMON, &type);
    if (error != ENOSPC)
      return error == 0 ? absl::OkStatus() : DeviceError("start " + path_, error);
    return absl::ResourceExhaustedError(fmt::format(
        "cannot start {}: its USB bus has no bandwidth left. Move it to another controller.",
        path_));
  }

  absl::StatusOr<std::optional<UvcFrame>> NextFrame(Time deadline) override {
    RETURN_IF_ERROR(ReleaseFrame());
    return Dequeue(deadline);
  }

  absl::StatusOr<std::optional<UvcFrame>> NewestFrame(Time deadline) override {
    const uint32_t last_sequence = sequence_;
    ASSIGN_OR_RETURN(std::optional<UvcFrame> newest, NextFrame(deadline));
    if (!newest) return newest;
    // The kernel numbers the frames that it had no buffer for too. Some cameras leave gaps in the
    // numbers by themselves, so a gap counts only just after the queue was backed up.
    const uint32_t gap = sequence_ - last_sequence - 1;
    const uint32_t overrun = backed_up_ && gap < kMaxSequenceGap ? gap : 0;
    uint32_t dropped = 0;
    // A damaged frame is not passed over, so that it is counted as damaged.
    for (; dropped + 1 < buffers_.size() && !newest->bytes.empty(); ++dropped) {
      ASSIGN_OR_RETURN(const std::optional<UvcFrame> newer, Dequeue(Time()));
      if (!newer) break;
      newest = newer;
    }
    backed_up_ = dropped > 0;
    newest->skipped = overrun + dropped;
    return newest;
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
  bool multi_planar() const { return type_ == V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE; }

  v4l2_fract NearestListedPeriod(double rate_hz) const {
    v4l2_fract nearest = {1000, static_cast<uint32_t>(std::lround(1000 * rate_hz))};
    for (v4l2_frmivalenum listed = mode_;
         listed.index < kMaxFrameRates && Ioctl(VIDIOC_ENUM_FRAMEINTERVALS, &listed) == 0;
         ++listed.index) {
      if (listed.type != V4L2_FRMIVAL_TYPE_DISCRETE) {
        if (rate_hz > RateOf(listed.stepwise.min)) return listed.stepwise.min;
        return rate_hz < RateOf(listed.stepwise.max) ? listed.stepwise.max : nearest;
      }
      if (listed.index == 0 ||
          std::abs(RateOf(listed.discrete) - rate_hz) < std::abs(RateOf(nearest) - rate_hz))
        nearest = listed.discrete;
    }
    return nearest;
  }

  absl::Status ReleaseFrame() {
    const std::optional<uint32_t> dequeued = std::exchange(dequeued_, std::nullopt);
    return dequeued ? Enqueue(*dequeued) : absl::OkStatus();
  }

  // The last frame stays valid unless there is another.
  absl::StatusOr<std::optional<UvcFrame>> Dequeue(Time deadline) {
    v4l2_buffer buffer = BufferAt(0);
    for (int error = 0; (error = Ioctl(VIDIOC_DQBUF, &buffer)) != 0;) {
      if (error != EAGAIN) return DeviceError("read " + path_, error);
      const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Now());
      if (left.count() <= 0) return std::nullopt;
      pollfd readable = {.fd = fd_, .events = POLLIN};
      poll(&readable, 1, static_cast<int>(left.count()));
    }
    if (buffer.index >= buffers_.size()) return DeviceError("read " + path_, EPROTO);
    const ByteSpan memory = buffers_[buffer.index];
    const bool damaged = (buffer.flags & V4L2_BUF_FLAG_ERROR) != 0;
    const size_t end =
        damaged
            ? 0
            : std::min<size_t>(multi_planar() ? plane_.bytesused : buffer.bytesused, memory.size());
    const UvcFrame frame = {Now(), StampOf(buffer),
                            memory.first(end).subspan(std::min<size_t>(plane_.data_offset, end))};
    RETURN_IF_ERROR(ReleaseFrame());
    dequeued_ = buffer.index;
    sequence_ = buffer.sequence;
    return frame;
  }

  // Every pixel format that is used has one plane, which a multi-planar node describes in `plane_`.
  v4l2_buffer BufferAt(uint32_t index) {
    v4l2_buffer buffer{};
    buffer.index = index;
    buffer.type = type_;
    buffer.memory = V4L2_MEMORY_MMAP;
    if (!multi_planar()) return buffer;
    plane_ = {};
    buffer.m.planes = &plane_;
    buffer.length = 1;
    return buffer;
  }

  // The kernel's monotonic clock is the steady clock. Some drivers give invalid timestamps, so one
  // in the future or over a minute old is rejected.
  std::optional<Time> StampOf(const v4l2_buffer& buffer) const {
    using std::chrono::microseconds;
    using std::chrono::seconds;
    if ((buffer.flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) != V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC) {
      return std::nullopt;
    }
    // Some drivers stamp a frame's last byte. A sensor takes most of a frame's period to send it.
    const bool at_end =
        (buffer.flags & V4L2_BUF_FLAG_TSTAMP_SRC_MASK) == V4L2_BUF_FLAG_TSTAMP_SRC_EOF;
    const Time now = Now();
    const microseconds age =
        std::chrono::floor<microseconds>(ToSteady(now).time_since_epoch() +
                                         (at_end ? frame_period_ : Duration())) -
        seconds(buffer.timestamp.tv_sec) - microseconds(buffer.timestamp.tv_usec);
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

  absl::Status Enqueue(uint32_t index) {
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
  uint32_t type_ = V4L2_BUF_TYPE_VIDEO_CAPTURE;
  v4l2_frmivalenum mode_{};  // The format and size in force.
  Duration frame_period_{};  // Zero if it is unknown.
  v4l2_plane plane_{};
  std::vector<std::span<uint8_t>> buffers_;
  std::optional<uint32_t> dequeued_;
  uint32_t sequence_ = 0;  // The number of the last frame.
  bool backed_up_ = false;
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
