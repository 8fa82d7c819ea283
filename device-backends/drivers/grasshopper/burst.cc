#include "device-backends/drivers/grasshopper/burst.h"

#include <cmath>
#include "device-backends/drivers/grasshopper/fetcher.h"

namespace blinktrack::grasshopper {
namespace {

constexpr int kTriggerAttempts = 3;
// Allowed on top of the exposure and the readout.
constexpr std::chrono::milliseconds kTriggerTimeout{500};
// The frame count is polled at this interval, in which only a few external triggers can come.
constexpr std::chrono::milliseconds kExternalPollInterval{20};
constexpr double kCaptureShareOfProgress = 0.3;

class Burst {
 public:
  Burst(Camera& camera, const Values& settings, const Values& arguments, ActionReporter& reporter)
      : camera_(camera),
        settings_(settings),
        reporter_(reporter),
        frames_(arguments.at("frames").integer()),
        external_(arguments.at("trigger").text() == "external"),
        interval_(FromSeconds(arguments.at("interval").number())) {}

  absl::Status Run() {
    ASSIGN_OR_RETURN(const FrameBuffer::State ring, camera_.buffer().Read());
    if (frames_ > ring.capacity) {
      return Invalid("its ring holds {} frames of {}, not {}. Ask for fewer, or lower video_mode.",
                     ring.capacity, camera_.stream().mode.name(), frames_);
    }
    RETURN_IF_ERROR(WaitForOtherDevices());
    RETURN_IF_ERROR(camera_.StopTransmission());
    RETURN_IF_ERROR(WaitForOtherDevices());
    RETURN_IF_ERROR(camera_.allocator().CheckRoom(camera_.id(), camera_.stream()));
    RETURN_IF_ERROR(Arm());
    RETURN_IF_ERROR(WaitForOtherDevices());
    RETURN_IF_ERROR(external_ ? AwaitTriggers() : FireTriggers());
    RETURN_IF_ERROR(WaitForOtherDevices());
    RETURN_IF_ERROR(ReadOut());
    // No camera may go live again while another still needs the bus.
    return WaitForOtherDevices();
  }

 private:
  absl::Status WaitUntil(const std::function<absl::StatusOr<bool>()>& done) {
    while (true) {
      if (reporter_.cancelled()) return absl::CancelledError("the burst was cancelled.");
      ASSIGN_OR_RETURN(const bool finished, done());
      if (finished) return absl::OkStatus();
      RETURN_IF_ERROR(camera_.Pause());
    }
  }

  absl::Status WaitForOtherDevices() {
    return reporter_.WaitForOtherDevices() ? absl::OkStatus()
                                           : absl::CancelledError("the burst was cancelled.");
  }

  absl::Status TakeTurn() {
    return WaitUntil([this]() -> absl::StatusOr<bool> {
      RETURN_IF_ERROR(camera_.allocator().CheckRoom(camera_.id(), camera_.stream()));
      return camera_.TryStartTransmission(/*in_turn=*/true);
    });
  }

  absl::StatusOr<int> Count() {
    ASSIGN_OR_RETURN(const FrameBuffer::State ring, camera_.buffer().Read());
    return ring.count;
  }

  Duration ExposureTime() const {
    return FromSeconds(settings_.at("shutter").number() / 1000 + 1 / camera_.stream().rate_hz());
  }

  // Leaves the camera holding, with an empty ring. No document says that turning hold off empties
  // the ring, so stale frames are removed by sending one, which needs the bus.
  absl::Status Arm() {
    RETURN_IF_ERROR(camera_.SetTrigger(TriggerWord("software", settings_)));
    RETURN_IF_ERROR(camera_.buffer().Hold());
    RETURN_IF_ERROR(WaitUntil([exposed = Now() + ExposureTime()] { return Now() >= exposed; }));
    ASSIGN_OR_RETURN(const int stale, Count());
    if (stale == 0) return absl::OkStatus();
    RETURN_IF_ERROR(TakeTurn());
    RETURN_IF_ERROR(camera_.buffer().Send(stale));
    RETURN_IF_ERROR(WaitUntil(
        [sent = Now() + Fetcher::FrameTimeout(camera_.stream())] { return Now() >= sent; }));
    return camera_.StopTransmission();
  }

  absl::Status FireTriggers() {
    Time next = Now();
    for (int taken = 0; taken < frames_; ++taken) {
      reporter_.Progress(kCaptureShareOfProgress * taken / frames_, "taking frames");
      RETURN_IF_ERROR(WaitUntil([&] { return Now() >= next; }));
      RETURN_IF_ERROR(WaitForOtherDevices());
      next = Now() + interval_;
      RETURN_IF_ERROR(TakeOne(taken + 1));
    }
    return absl::OkStatus();
  }

  absl::Status TakeOne(int count_after) {
    for (int attempt = 0; attempt < kTriggerAttempts; ++attempt) {
      const Time limit = Now() + 2 * ExposureTime() + kTriggerTimeout;
      bool fired = false;
      int count = 0;
      RETURN_IF_ERROR(WaitUntil([&]() -> absl::StatusOr<bool> {
        const bool late = Now() > limit;
        ASSIGN_OR_RETURN(fired, fired ? true : camera_.Fire());
        ASSIGN_OR_RETURN(count, Count());
        return count >= count_after || late;
      }));
      if (count >= count_after) return absl::OkStatus();
    }
    return absl::UnavailableError("the camera stores no frame when it is triggered.");
  }

  absl::Status AwaitTriggers() {
    RETURN_IF_ERROR(camera_.SetTrigger(TriggerWord("external", settings_)));
    int shown = -1;
    RETURN_IF_ERROR(WaitUntil([&]() -> absl::StatusOr<bool> {
      ASSIGN_OR_RETURN(const int count, Count());
      if (count >= frames_) return true;
      if (std::exchange(shown, count) != count)
        reporter_.Progress(kCaptureShareOfProgress * count / frames_, "waiting for triggers");
      if (count + 1 < frames_ || count == 0) SleepUntil(Now() + kExternalPollInterval);
      return false;
    }));
    // Further pulses must not push the first frames out of the ring.
    return camera_.SetTrigger(TriggerWord("software", settings_));
  }

  absl::Status ReadOut() {
    reporter_.Progress(kCaptureShareOfProgress, "waiting for the bus");
    RETURN_IF_ERROR(TakeTurn());
    Fetcher fetcher(camera_, settings_);
    std::optional<uint32_t> expected;
    for (int index = 0; index < frames_; ++index) {
      if (reporter_.cancelled()) return absl::CancelledError("the burst was cancelled.");
      ASSIGN_OR_RETURN(const std::optional<Frame> frame, fetcher.Next(expected));
      if (!frame || frame->embedded.counter != expected.value_or(frame->embedded.counter)) {
        return absl::FailedPreconditionError(
            fmt::format("frame {} of {} {}.", index + 1, frames_,
                        frame ? "is no longer in the camera"
                              : "never came whole. Check the cable, or raise resends"));
      }
      expected = frame->embedded.counter + 1;
      ASSIGN_OR_RETURN(const uint32_t timer, camera_.link().ReadCycleTimer());
      reporter_.Picture({.arrival = frame->arrival,
                         .exposed = HostTimeOf(frame->embedded.bus_time,
                                               BusTimeOf(timer).value_or(Duration()), Now()) -
                                    HalfShutterOf(settings_),
                         .image = frame->image()});
      reporter_.Progress(std::lerp(kCaptureShareOfProgress, 1.0, (index + 1.0) / frames_),
                         "reading out");
    }
    reporter_.Result({{"frames", frames_},
                      {"resends", fetcher.resends()},
                      {"last_counter", expected.value_or(0) - 1}});
    return camera_.StopTransmission();
  }

  Camera& camera_;
  const Values& settings_;
  ActionReporter& reporter_;
  int frames_;
  bool external_;
  Duration interval_;
};

}  // namespace

absl::Status RunBurst(Camera& camera, const Values& settings, const Values& arguments,
                      ActionReporter& reporter) {
  return Burst(camera, settings, arguments, reporter).Run();
}

}  // namespace blinktrack::grasshopper
