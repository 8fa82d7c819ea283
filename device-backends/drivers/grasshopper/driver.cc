#include "device-backends/drivers/grasshopper/driver.h"

#include <algorithm>

#include "device-backends/core/camera_settings.h"
#include "device-backends/drivers/grasshopper/burst.h"
#include "device-backends/drivers/grasshopper/live_feed.h"

namespace blinktrack::grasshopper {
namespace {

// How often the bus's clock is read, and the camera's presence checked.
constexpr std::chrono::seconds kClockReadInterval{1};
constexpr std::chrono::seconds kBusyTimeout{2};

bool NeedsRestart(const Values& before, const Values& after) {
  return std::ranges::any_of(
      after, [&, kept = SettingsTable{ImageCameraSettings()}](const auto& entry) {
        return kept.Find(entry.first) == nullptr && before.at(entry.first) != entry.second;
      });
}

class GrasshopperDriver : public Driver {
 public:
  GrasshopperDriver(FirewireOpener open, std::shared_ptr<BusAllocator> allocator,
                    DriverContext context)
      : open_(std::move(open)), allocator_(std::move(allocator)), context_(std::move(context)) {}

  ~GrasshopperDriver() override { allocator_->Unreserve(context_.id); }

  absl::StatusOr<Values> Start(const Values& settings) override {
    ASSIGN_OR_RETURN(std::unique_ptr<FirewireCamera> link, open_());
    camera_ = std::make_unique<Camera>(context_.id, std::move(link), allocator_, context_.stop);
    RETURN_IF_ERROR(camera_->Prepare());
    RETURN_IF_ERROR(Restart(settings));
    return settings_;
  }

  absl::Status Poll(Time deadline) override {
    if (Now() >= next_clock_read_) RETURN_IF_ERROR(ReadBusClock());
    RETURN_IF_ERROR(StartFeed());
    if (feed_) return feed_->Poll(deadline);
    SleepUntil(deadline);
    return absl::OkStatus();
  }

  absl::StatusOr<Values> Apply(const Values& settings) override {
    if (!NeedsRestart(settings_, settings)) return settings_ = settings;
    const absl::Status outcome = Restart(settings);
    if (outcome.ok()) return settings_;
    return RestartAfter(outcome);
  }

  absl::Status Act(const std::string& action, const Values& arguments,
                   ActionReporter& reporter) override {
    if (action == "burst") {
      feed_.reset();
      return RestartAfter(RunBurst(*camera_, settings_, arguments, reporter));
    }
    if (action != "count") {
      if (!feed_)
        return absl::FailedPreconditionError(
            "it is not live, so it has no bandwidth to send on. Set live to true, or use burst.");
      RETURN_IF_ERROR(action == "trigger" ? Trigger() : UseBuffer(action, arguments));
    }
    ASSIGN_OR_RETURN(const FrameBuffer::State ring, camera_->buffer().Read());
    reporter.Result(
        {{"holding", ring.holding}, {"count", ring.count}, {"capacity", ring.capacity}});
    return absl::OkStatus();
  }

  void Stop() override {
    feed_.reset();
    camera_.reset();
  }

  Condition condition() const override {
    if (!feed_)
      return {.reason =
                  settings_.at("live").flag() ? "it waits for a burst to give the bus back." : ""};
    if (feed_->held()) return {.reason = "it is holding its frames. The action release ends that."};
    if (!feed_->starved()) return {};
    return {.silent = true,
            .reason = "no frames come. If any cable, hub or port is 1394a, set speed to 400."};
  }

  Details details() const override {
    return {{"guid", fmt::format("{:016x}", camera_->link().guid())},
            {"model", camera_->link().model()}};
  }

 private:
  absl::Status Restart(const Values& settings) {
    const Stream stream = Stream::Of(settings);
    if (settings.at("live").flag()) RETURN_IF_ERROR(allocator_->Reserve(context_.id, stream));
    if (!settings.at("live").flag()) allocator_->Unreserve(context_.id);
    feed_.reset();
    RETURN_IF_ERROR(camera_->StopTransmission());
    RETURN_IF_ERROR(camera_->buffer().Release());
    RETURN_IF_ERROR(camera_->SetStream(stream));
    RETURN_IF_ERROR(camera_->SetTrigger(TriggerWord(settings.at("trigger").text(), settings)));
    ASSIGN_OR_RETURN(settings_, camera_->SetExposure(settings));
    RETURN_IF_ERROR(ReadBusClock());
    return StartFeed();
  }

  // Restores the previous settings, unless `outcome` is a failure of the camera itself.
  absl::Status RestartAfter(const absl::Status& outcome) {
    if (!outcome.ok() && !IsRefusal(outcome)) return outcome;
    const absl::Status running = feed_ ? absl::OkStatus() : Restart(settings_);
    return running.ok() ? outcome : absl::UnavailableError(running.message());
  }

  // A burst may be using this camera's reserved bandwidth for the moment. Poll then tries again.
  absl::Status StartFeed() {
    if (feed_ || !settings_.at("live").flag()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const bool transmitting, camera_->TryStartTransmission(/*in_turn=*/false));
    if (!transmitting) return absl::OkStatus();
    feed_ = std::make_unique<LiveFeed>(*camera_, settings_, *context_.wire);
    std::array<uint8_t, 8> started{};
    PutWord(kTransmission, started.data());
    PutWord(kTopBit, &started[4]);
    context_.wire->OnRecord({Now(), Channel::kSent, started});
    return absl::OkStatus();
  }

  absl::Status ReadBusClock() {
    next_clock_read_ = Now() + kClockReadInterval;
    RETURN_IF_ERROR(camera_->link().Read(kPower).status());
    const Time asked = Now();
    ASSIGN_OR_RETURN(const uint32_t timer, camera_->link().ReadCycleTimer());
    const Time answered = Now();
    std::array<uint8_t, 4> bytes{};
    PutWord(timer, bytes.data());
    // A slow reading is dropped, since its delay would offset every frame's time.
    if (answered - asked < std::chrono::milliseconds(1))
      context_.wire->OnRecord({answered, Channel::kReply, bytes});
    return absl::OkStatus();
  }

  absl::Status Trigger() {
    if (settings_.at("trigger").text() != "software")
      return absl::FailedPreconditionError(
          "its trigger is not the software one. Set trigger to software.");
    for (const Time limit = Now() + kBusyTimeout; Now() < limit;) {
      ASSIGN_OR_RETURN(const bool fired, feed_->Fire());
      if (fired) return absl::OkStatus();
      RETURN_IF_ERROR(camera_->Pause());
    }
    return absl::FailedPreconditionError("the camera is still busy with its last exposure.");
  }

  absl::Status UseBuffer(const std::string& action, const Values& arguments) {
    FrameBuffer& buffer = camera_->buffer();
    if (action == "hold" || action == "release") {
      feed_->SetHeld(action == "hold");
      return action == "hold" ? buffer.Hold() : buffer.Release();
    }
    ASSIGN_OR_RETURN(const FrameBuffer::State ring, buffer.Read());
    if (!ring.holding)
      return absl::FailedPreconditionError("it is not holding. Run the action hold first.");
    const int removed = action == "send" ? arguments.at("skip").integer() + 1 : 0;
    if (removed > ring.count)
      return absl::FailedPreconditionError(
          fmt::format("it holds {} frames, and that needs {}.", ring.count, removed));
    RETURN_IF_ERROR(buffer.Send(removed));
    // The next command must not come while this frame is on its way.
    for (const Time sent = Now() + Fetcher::FrameTimeout(camera_->stream()); Now() < sent;)
      RETURN_IF_ERROR(feed_->Poll(sent));
    return absl::OkStatus();
  }

  const FirewireOpener open_;
  const std::shared_ptr<BusAllocator> allocator_;
  const DriverContext context_;
  std::unique_ptr<Camera> camera_;
  std::unique_ptr<LiveFeed> feed_;  // Null unless the camera is live.
  Values settings_;
  Time next_clock_read_;
};

}  // namespace

std::unique_ptr<Driver> MakeDriver(FirewireOpener open, std::shared_ptr<BusAllocator> allocator,
                                   const DriverContext& context) {
  return std::make_unique<GrasshopperDriver>(std::move(open), std::move(allocator), context);
}

}  // namespace blinktrack::grasshopper
