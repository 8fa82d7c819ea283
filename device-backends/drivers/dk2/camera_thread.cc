#include "device-backends/drivers/dk2/camera_thread.h"

#include <utility>

#include "device-backends/drivers/dk2/camera.h"

namespace blinktrack::dk2 {
namespace {

constexpr std::chrono::milliseconds kFramePollTimeout{40};
constexpr std::chrono::seconds kReopenInterval{1};
// Less than the 128 ms of reports that hidraw holds at 500 Hz.
constexpr std::chrono::milliseconds kSetExposureTimeout{100};

}  // namespace

CameraThread::CameraThread(UvcOpener open, const Exposure& exposure, WireListener& wire)
    : open_(std::move(open)), wire_(wire), wanted_(exposure), thread_([this] { Run(); }) {}

CameraThread::~CameraThread() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void CameraThread::SetExposure(const Exposure& exposure) {
  std::unique_lock lock(mutex_);
  wanted_ = exposure;
  changed_.wait_for(lock, kSetExposureTimeout,
                    [this] { return !state_.running || applied_ == wanted_; });
}

CameraThread::State CameraThread::state() const {
  const std::scoped_lock lock(mutex_);
  return state_;
}

void CameraThread::Run() {
  while (true) {
    const absl::Status failure = OpenAndCapture();
    std::unique_lock lock(mutex_);
    state_ = {.failure = MessageOf(failure)};
    changed_.notify_all();
    if (changed_.wait_for(lock, kReopenInterval, [this] { return stopping_; })) return;
  }
}

absl::Status CameraThread::OpenAndCapture() {
  const auto wanted = [this]() -> std::optional<Exposure> {
    const std::scoped_lock lock(mutex_);
    return stopping_ ? std::nullopt : std::optional(wanted_);
  };
  ASSIGN_OR_RETURN(std::unique_ptr<UvcConnection> video, open_());
  Camera camera(std::move(video), wire_);
  Exposure in_force = wanted().value_or(Exposure());
  RETURN_IF_ERROR(camera.Start(in_force));
  for (Time last_frame = Now(); const std::optional<Exposure> exposure = wanted();) {
    if (*exposure != in_force) RETURN_IF_ERROR(camera.SetExposure(in_force = *exposure));
    {
      const std::scoped_lock lock(mutex_);
      state_ = {.running = true, .warning = camera.warning(), .last_frame = last_frame};
      if (std::exchange(applied_, in_force) != in_force) changed_.notify_all();
    }
    ASSIGN_OR_RETURN(const bool came, camera.Poll(Now() + kFramePollTimeout));
    if (came) last_frame = Now();
  }
  return absl::OkStatus();
}

}  // namespace blinktrack::dk2
