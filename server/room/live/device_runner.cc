#include "server/room/live/device_runner.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <utility>

namespace blinktrack {
namespace {

using namespace std::chrono_literals;

// The longest that a request or a stop waits while the device sends nothing.
constexpr Duration kPollInterval = 50ms;
// Exponential backoff between attempts to start.
constexpr Duration kMinRetryDelay = 100ms;
constexpr Duration kMaxRetryDelay = 2s;
// The backoff is reset once a device has run for this long.
constexpr Duration kStableRunTime = 5s;
constexpr size_t kMaxWaitingJobs = 64;

absl::Status ForClient(const absl::Status& status) {
  return status.ok() || IsRefusal(status) ? status : absl::UnavailableError(status.message());
}

absl::Status Stopping() { return absl::UnavailableError("the device is being stopped."); }

}  // namespace

DeviceRunner::DeviceRunner(DeviceConfig config, std::unique_ptr<Driver> driver, DeviceChain& chain,
                           Signal& changed, const Values& saved, std::stop_source stop)
    : config_(std::move(config)),
      chain_(chain),
      changed_(changed),
      stop_(std::move(stop)),
      driver_(std::move(driver)),
      settings_(config_.settings),
      table_(std::make_shared<SettingsTable>(config_.type.settings)) {
  for (const auto& [name, value] : saved) {
    if (!config_.reserved.contains(name))
      (settings_.contains(name) ? settings_ : saved_own_settings_)[name] = value;
  }
  chain_.Configure(settings_);
}

void DeviceRunner::Start() {
  thread_ = std::thread([this] { Run(); });
}

DeviceRunner::~DeviceRunner() {
  RequestStop();
  AwaitStop();
}

void DeviceRunner::RequestStop() {
  const std::scoped_lock lock(mutex_);
  stopping_ = true;
  stop_.request_stop();
  wake_.notify_one();
}

void DeviceRunner::AwaitStop() {
  if (thread_.joinable()) thread_.join();
  driver_.reset();  // Its share of a bus is free for its successor.
}

DeviceStatus DeviceRunner::status() const {
  const std::scoped_lock lock(mutex_);
  return status_;
}

Values DeviceRunner::settings() const {
  const std::scoped_lock lock(mutex_);
  return settings_;
}

std::shared_ptr<const SettingsTable> DeviceRunner::table() const {
  const std::scoped_lock lock(mutex_);
  return table_;
}

void DeviceRunner::Update(Values changes, std::function<void(absl::StatusOr<Applied>)> done,
                          std::function<bool()> abandoned) {
  for (const auto& [name, owner] : config_.reserved) {
    if (changes.contains(name))
      return done(absl::FailedPreconditionError(fmt::format("{} is set by {}.", name, owner)));
  }
  Post([this, changes = std::move(changes), done = std::move(done),
        abandoned = std::move(abandoned)](absl::Status refusal) {
    if (abandoned && abandoned()) refusal.Update(absl::CancelledError());
    if (refusal.ok()) return Change(changes, done);
    done(refusal);
    return absl::OkStatus();
  });
}

void DeviceRunner::Command(Values changes) {
  Post([this, changes = std::move(changes)](const absl::Status& refusal) {
    return refusal.ok() ? Change(changes, [](const auto& /*outcome*/) {}) : absl::OkStatus();
  });
}

void DeviceRunner::Act(std::string action, Values arguments,
                       std::shared_ptr<ActionReporter> reporter,
                       std::function<void(absl::Status, Values)> done) {
  Post([this, action = std::move(action), arguments = std::move(arguments),
        reporter = std::move(reporter), done = std::move(done)](absl::Status refusal) {
    if (reporter->cancelled()) refusal.Update(stopping_ ? Stopping() : absl::CancelledError());
    if (!refusal.ok() || !connected_) {
      done(refusal.ok() ? absl::UnavailableError(status().reason) : refusal, {});
      return absl::OkStatus();
    }
    if (std::ranges::find(config_.type.actions, action, &Action::name)->for_pipeline) {
      chain_.Act(action);
      done(absl::OkStatus(), {});
      return absl::OkStatus();
    }
    const absl::Status outcome = driver_->Act(action, arguments, *reporter);
    const Values changes = AdoptDriversChanges();
    done(stopping_ ? Stopping() : ForClient(outcome), changes);
    return IsRefusal(outcome) ? absl::OkStatus() : outcome;
  });
}

void DeviceRunner::Post(Job job) {
  std::unique_lock lock(mutex_);
  if (!stopping_ && jobs_.size() < kMaxWaitingJobs) {
    jobs_.push_back(std::move(job));
    wake_.notify_one();
    return;
  }
  lock.unlock();
  job(stopping_ ? Stopping() : absl::ResourceExhaustedError("too many requests are waiting."))
      .IgnoreError();
}

void DeviceRunner::Run() {
  for (Duration retry = kMinRetryDelay; !stopping_; retry = std::min(2 * retry, kMaxRetryDelay)) {
    const Time began = Now();
    const absl::Status failure = Serve();
    connected_ = false;
    driver_->Stop();
    if (stopping_) break;
    SetState(absl::IsNotFound(failure) ? DeviceState::kAbsent : DeviceState::kFailed,
             MessageOf(failure));
    if (Now() - began > kStableRunTime) retry = kMinRetryDelay;
    WaitUntil(Now() + retry);
  }
  std::unique_lock lock(mutex_);
  const std::deque<Job> unserved = std::exchange(jobs_, {});
  lock.unlock();
  for (const Job& job : unserved) job(Stopping()).IgnoreError();
  SetState(DeviceState::kStopped, "");
}

void DeviceRunner::AdoptDriversTable() {
  std::optional<SettingsTable> own = driver_->own_settings();
  if (!own) return;
  const std::scoped_lock lock(mutex_);
  table_ = std::make_shared<SettingsTable>(*std::move(own));
}

absl::Status DeviceRunner::Serve() {
  ASSIGN_OR_RETURN(const Values applied, driver_->Start(settings()));
  AdoptDriversTable();
  SetSettings(applied);
  connected_ = true;
  RETURN_IF_ERROR(ApplySavedOwnSettings());
  RefreshDetails();
  if (std::exchange(ever_connected_, true)) {
    const std::scoped_lock lock(mutex_);
    ++status_.restarts;
  }
  for (Time next_check; !stopping_;) {
    if (Now() >= next_check) {
      const Condition condition = driver_->condition();
      const std::string warning = condition.silent ? "" : chain_.status().warning;
      const char* also = condition.reason.empty() || warning.empty() ? "" : " Also, ";
      SetState(condition.silent ? DeviceState::kSilent : DeviceState::kRunning,
               condition.reason + also + warning);
      next_check = Now() + kPollInterval;
    }
    RETURN_IF_ERROR(RunOneJob());
    RETURN_IF_ERROR(driver_->Poll(next_check));
    AdoptDriversChanges();
  }
  return absl::OkStatus();
}

absl::Status DeviceRunner::ApplySavedOwnSettings() {
  for (const auto& [name, value] : Values(saved_own_settings_)) {
    RETURN_IF_ERROR(Change({{name, value}}, [this](const absl::StatusOr<Applied>& applied) {
      if (!applied.ok())
        spdlog::warn("{}: a saved setting is not used: {}", config_.id,
                     MessageOf(applied.status()));
    }));
    saved_own_settings_.erase(name);
  }
  return absl::OkStatus();
}

// One job between reads, so that a flood of requests cannot stop the data.
absl::Status DeviceRunner::RunOneJob() {
  std::unique_lock lock(mutex_);
  if (jobs_.empty()) return absl::OkStatus();
  const Job job = std::move(jobs_.front());
  jobs_.pop_front();
  lock.unlock();
  return job(absl::OkStatus());
}

void DeviceRunner::WaitUntil(Time time) {
  while (!stopping_ && Now() < time) {
    RunOneJob().IgnoreError();
    std::unique_lock lock(mutex_);
    wake_.wait_until(lock, ToSteady(time), [this] { return stopping_ || !jobs_.empty(); });
  }
}

absl::Status DeviceRunner::Change(Values changes,
                                  const std::function<void(absl::StatusOr<Applied>)>& done) {
  for (auto& [name, value] : changes) {
    if (value.is_null() && config_.settings.contains(name)) value = config_.settings.at(name);
  }
  const Values before = settings();
  absl::StatusOr<Values> after = table()->Changed(before, changes);
  if (after.ok() && connected_) after = driver_->Apply(*after);
  if (!after.ok()) {
    // A device that failed halfway is started again with the settings that it had.
    done(ForClient(after.status()));
    return IsRefusal(after.status()) ? absl::OkStatus() : after.status();
  }
  if (connected_) AdoptDriversTable();
  SetSettings(*after);
  if (connected_) RefreshDetails();
  std::erase_if(*after, [&](const auto& entry) {
    return !changes.contains(entry.first) && before.at(entry.first) == entry.second;
  });
  for (const auto& [name, value] : *after) {
    if (before.contains(name) && before.at(name) == value) continue;
    spdlog::info("{}: {} = {}", config_.id, name, value.ToString());
  }
  done(Applied{.values = *std::move(after), .pending = !connected_});
  return absl::OkStatus();
}

Values DeviceRunner::AdoptDriversChanges() {
  Values changes = driver_->TakeChanges();
  if (changes.empty()) return changes;
  SetSettings(Overlaid(settings(), changes));
  RefreshDetails();
  for (const auto& [name, value] : changes)
    spdlog::info("{}: {} = {}", config_.id, name, value.ToString());
  return changes;
}

void DeviceRunner::RefreshDetails() {
  Details details = driver_->details();
  const std::scoped_lock lock(mutex_);
  status_.details = std::move(details);
}

void DeviceRunner::SetSettings(const Values& settings) {
  chain_.Configure(settings);
  {
    const std::scoped_lock lock(mutex_);
    settings_ = settings;
  }
  changed_.Raise();
}

void DeviceRunner::SetState(DeviceState state, const std::string& reason) {
  {
    const std::scoped_lock lock(mutex_);
    if (status_.state == state && status_.reason == reason) return;
    status_.state = state;
    status_.reason = reason;
  }
  if (!reason.empty()) {
    spdlog::warn("{}: {}", config_.id, reason);
  } else {
    spdlog::info("{}: {}", config_.id, state == DeviceState::kRunning ? "running" : "stopped");
  }
  changed_.Raise();
}

}  // namespace blinktrack
