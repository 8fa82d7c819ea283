#include "server/recording/replay.h"

#include <algorithm>

namespace blinktrack {
namespace {

// The pause also keeps a log of zero length from spinning.
constexpr std::chrono::milliseconds kPauseBetweenLoops{100};

class IdleDriver : public Driver {
 public:
  absl::StatusOr<Values> Start(const Values& settings) override { return settings; }
  absl::Status Poll(Time deadline) override {
    SleepUntil(deadline);
    return absl::OkStatus();
  }
  absl::StatusOr<Values> Apply(const Values& settings) override { return settings; }
  void Stop() override {}
  Condition condition() const override { return {}; }
  Details details() const override { return {{"replayed", "from a log"}}; }
};

}  // namespace

void Replay::TakeOverDevices(Config& config) {
  for (DeviceConfig& device : config.devices) {
    DeviceType& type = device.type;
    type.make_driver = [](const DriverContext& /*context*/) {
      return std::make_unique<IdleDriver>();
    };
    type.admit = nullptr;
    std::erase_if(type.actions, [](const Action& action) { return !action.for_pipeline; });
    device.emulated = false;
    for (const Setting& row : type.settings.rows)
      device.reserved[row.name] = "the log that is being replayed";
  }
}

Replay::Replay(LiveRoom& live, std::filesystem::path log, bool loop)
    : live_(live), log_(std::move(log)), loop_(loop) {}

Replay::~Replay() { Stop(); }

void Replay::Start() {
  thread_ = std::thread([this] {
    // A runner that started later would overwrite the log's settings with the configuration's.
    const auto is_starting = [](const auto& device) {
      return device->status().state == DeviceState::kStarting;
    };
    while (std::ranges::any_of(snapshot_->devices, is_starting) &&
           WaitUntil(Now() + std::chrono::milliseconds(1))) {
    }
    absl::Status status = PlayOnce();
    while (status.ok() && loop_ && WaitUntil(Now() + kPauseBetweenLoops)) {
      live_.Restart();
      status = PlayOnce();
    }
    const std::scoped_lock lock(mutex_);
    outcome_ = status;
  });
}

void Replay::Stop() {
  stop_.request_stop();
  if (thread_.joinable()) thread_.join();
}

std::optional<absl::Status> Replay::outcome() const {
  const std::scoped_lock lock(mutex_);
  return outcome_;
}

absl::Status Replay::PlayOnce() {
  shift_.reset();
  ASSIGN_OR_RETURN(LogPlayer player,
                   LogPlayer::Open(log_, snapshot_->config, snapshot_->room, this));
  for (bool more = true; more && WaitUntil(Time());) {
    ASSIGN_OR_RETURN(more, player.PlayNext());
  }
  snapshot_->room.Finish(Now());
  if (!shift_ && WaitUntil(Time())) return Invalid("{} holds no record to replay.", log_.string());
  return absl::OkStatus();
}

bool Replay::WaitUntil(Time time) {
  std::unique_lock lock(mutex_);
  if (time > Now())
    stopped_.wait_until(lock, stop_.get_token(), ToSteady(time), [] { return false; });
  return !stop_.stop_requested();
}

Duration Replay::WaitUntilDue(Time logged) {
  const Duration shift = shift_.emplace(shift_.value_or(Now() - logged));
  // A time so far ahead that the sum would overflow is never reached either way.
  const Time due = Now() + std::min<Duration>(logged - (Now() - shift), std::chrono::days(365));
  live_.ExpectInputAt(due);
  return WaitUntil(due) ? shift : Now() - logged;
}

void Replay::OnSettings(size_t device, const Values& settings) {
  snapshot_->devices.at(device)->Command(settings);
}

}  // namespace blinktrack
