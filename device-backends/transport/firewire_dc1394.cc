// FirewireCamera, implemented with libdc1394.
#include <dc1394/dc1394.h>
#include <poll.h>

#include <mutex>
#include <set>

#include <fcntl.h>
#include <unistd.h>
#include <filesystem>
#include "device-backends/base/text.h"
#include "device-backends/transport/firewire.h"
#include "device-backends/transport/system_error.h"

namespace blinktrack {
namespace {

// One buffer is being filled and one read. The others queue frames while the reader is late.
constexpr uint32_t kDmaBuffers = 4;

using Library = std::unique_ptr<dc1394_t, decltype(&dc1394_free)>;
using CameraHandle = std::unique_ptr<dc1394camera_t, decltype(&dc1394_camera_free)>;

// libdc1394 starts even without a FireWire bus, since it also knows USB cameras.
absl::Status WhyNoCamera() {
  absl::Status why = absl::NotFoundError(
      "there is no FireWire bus. Load the module firewire-ohci, or pass /dev/fw* through to the "
      "container.");
  std::error_code unlisted;
  for (const auto& node : std::filesystem::directory_iterator("/dev", unlisted)) {
    const std::string name = node.path().filename();
    if (!name.starts_with("fw") || name.size() < 3 || std::isdigit(name[2]) == 0) continue;
    const int fd = open(node.path().c_str(), O_RDONLY | O_CLOEXEC);
    if (fd < 0 && errno == EPERM) return DeviceError("open " + node.path().string(), EPERM);
    if (fd >= 0) close(fd);
    why = absl::NotFoundError(
        "no FireWire camera is present. Plug it in, and install 70-blinktrack.rules.");
  }
  return why;
}

absl::StatusOr<Library> OpenLibrary() {
  // libdc1394 would otherwise print its own errors, again at every retry.
  static std::once_flag silenced;
  std::call_once(silenced, [] {
    for (const dc1394log_t kind : {DC1394_LOG_ERROR, DC1394_LOG_WARNING})
      dc1394_log_register_handler(kind, nullptr, nullptr);
  });
  if (Library library(dc1394_new(), dc1394_free); library) return library;
  return WhyNoCamera();
}

std::set<uint64_t> GuidsOnTheBuses(dc1394_t* library) {
  std::set<uint64_t> guids;
  dc1394camera_list_t* list = nullptr;
  if (dc1394_camera_enumerate(library, &list) != DC1394_SUCCESS) return guids;
  for (const dc1394camera_id_t& id : std::span(list->ids, list->num)) guids.insert(id.guid);
  dc1394_camera_free_list(list);
  return guids;
}

class Dc1394Camera : public FirewireCamera {
 public:
  Dc1394Camera(Library library, CameraHandle camera)
      : library_(std::move(library)), camera_(std::move(camera)) {}
  ~Dc1394Camera() override { Dc1394Camera::StopCapture(); }

  uint64_t guid() const override { return camera_->guid; }
  std::string model() const override { return camera_->model != nullptr ? camera_->model : ""; }

  absl::StatusOr<uint32_t> Read(uint32_t offset) override {
    uint32_t value = 0;
    RETURN_IF_ERROR(
        Check(dc1394_get_control_register(camera_.get(), offset, &value), "read register", offset));
    return value;
  }

  absl::Status Write(uint32_t offset, uint32_t value) override {
    return Check(dc1394_set_control_register(camera_.get(), offset, value), "write register",
                 offset);
  }

  // A camera starts in legacy mode, in which speeds above 400 are refused.
  absl::Status SetSpeed(int speed_mbps) override {
    const bool fast = speed_mbps > 400;
    if (fast && camera_->bmode_capable == DC1394_FALSE) {
      return absl::FailedPreconditionError("the camera has no 1394b mode. Set speed to 400.");
    }
    RETURN_IF_ERROR(
        Check(dc1394_video_set_operation_mode(
                  camera_.get(), fast ? DC1394_OPERATION_MODE_1394B : DC1394_OPERATION_MODE_LEGACY),
              "set the bus mode"));
    return Check(dc1394_video_set_iso_speed(camera_.get(),
                                            fast ? DC1394_ISO_SPEED_800 : DC1394_ISO_SPEED_400),
                 "set the speed");
  }

  absl::StatusOr<uint32_t> ReadCycleTimer() override {
    uint32_t timer = 0;
    uint64_t unix_us = 0;
    RETURN_IF_ERROR(
        Check(dc1394_read_cycle_timer(camera_.get(), &timer, &unix_us), "read the bus's clock"));
    return timer;
  }

  absl::Status StartCapture() override {
    const dc1394error_t error =
        dc1394_capture_setup(camera_.get(), kDmaBuffers, DC1394_CAPTURE_FLAGS_DEFAULT);
    if (error == DC1394_NO_BANDWIDTH || error == DC1394_NO_ISO_CHANNEL) return NoBandwidthError();
    capturing_ = error == DC1394_SUCCESS;
    return Check(error, "start capturing");
  }

  void StopCapture() override {
    dequeued_ = nullptr;
    if (std::exchange(capturing_, false)) dc1394_capture_stop(camera_.get());
  }

  // Uses poll(), because libdc1394's blocking dequeue has no timeout.
  absl::StatusOr<std::optional<FirewireFrame>> NextFrame(Time deadline) override {
    if (dequeued_ != nullptr)
      RETURN_IF_ERROR(
          Check(dc1394_capture_enqueue(camera_.get(), std::exchange(dequeued_, nullptr)),
                "return a buffer"));
    while (true) {
      RETURN_IF_ERROR(
          Check(dc1394_capture_dequeue(camera_.get(), DC1394_CAPTURE_POLICY_POLL, &dequeued_),
                "receive a frame"));
      if (dequeued_ != nullptr) break;
      const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Now());
      if (left.count() <= 0) return std::nullopt;
      pollfd readable = {.fd = dc1394_capture_get_fileno(camera_.get()), .events = POLLIN};
      poll(&readable, 1, static_cast<int>(left.count()));
      if ((readable.revents & (POLLHUP | POLLERR | POLLNVAL)) != 0)
        return Check(DC1394_FAILURE, "receive a frame");
    }
    const auto [width, height] = dequeued_->size;
    if (dequeued_->image_bytes < uint64_t{width} * height)
      return Check(DC1394_INVALID_COLOR_CODING, "receive a frame");
    return FirewireFrame{Now(),
                         {dequeued_->image, static_cast<int>(width), static_cast<int>(height),
                          static_cast<int>(width)}};
  }

 private:
  // libdc1394 has no error code for an unplugged camera, so the buses are enumerated again.
  absl::Status Check(dc1394error_t error, std::string_view doing,
                     std::optional<uint32_t> offset = std::nullopt) const {
    if (error == DC1394_SUCCESS) return absl::OkStatus();
    const std::string what =
        offset ? fmt::format("cannot {} {:X}h", doing, *offset) : fmt::format("cannot {}", doing);
    if (const absl::StatusOr<Library> library = OpenLibrary();
        !library.ok() || !GuidsOnTheBuses(library->get()).contains(guid())) {
      return absl::NotFoundError(what + ": the camera was unplugged. Plug it in again.");
    }
    return absl::UnavailableError(fmt::format("{}: {}. Check the cable and the bus's power.", what,
                                              dc1394_error_get_string(error)));
  }

  Library library_;
  CameraHandle camera_;
  bool capturing_ = false;
  dc1394video_frame_t* dequeued_ = nullptr;
};

absl::StatusOr<std::unique_ptr<FirewireCamera>> OpenByGuid(std::optional<uint64_t> wanted) {
  ASSIGN_OR_RETURN(Library library, OpenLibrary());
  const std::set<uint64_t> guids = GuidsOnTheBuses(library.get());
  if (guids.empty()) return WhyNoCamera();
  std::vector<std::string> names;
  names.reserve(guids.size());
  for (const uint64_t guid : guids) names.push_back(fmt::format("{:016x}", guid));
  if (!wanted && guids.size() > 1) {
    return absl::FailedPreconditionError(fmt::format(
        "there are cameras {}. Give one as its guid in the configuration.", Listed(names)));
  }
  const uint64_t guid = wanted.value_or(*guids.begin());
  if (!guids.contains(guid))
    return absl::NotFoundError(
        fmt::format("camera {:016x} is not present, only {}.", guid, Listed(names)));
  CameraHandle camera(dc1394_camera_new(library.get(), guid), dc1394_camera_free);
  if (!camera)
    return absl::UnavailableError(
        fmt::format("camera {:016x} is present but cannot be opened. Replug it.", guid));
  return std::make_unique<Dc1394Camera>(std::move(library), std::move(camera));
}

}  // namespace

FirewireOpener SystemFirewire(std::optional<uint64_t> guid) {
  return [guid] { return OpenByGuid(guid); };
}

absl::Status NoBandwidthError() {
  return absl::UnavailableError(
      "its bus has no bandwidth or channel left. Stop the other programs that use the bus, or "
      "lower the video mode or the frame rate.");
}

}  // namespace blinktrack
