#include "server/config/state/settings_store.h"

#include <utility>

#include <spdlog/spdlog.h>
#include "server/hub/setting_messages.h"

namespace blinktrack {
namespace {

// Stored in the same JSON object as the settings, none of which has this name.
constexpr const char* kVersionKey = "format_version";
constexpr int kSettingsVersion = 1;
constexpr std::chrono::seconds kSaveRetryInterval{2};

// Unknown names are not checked: a device may declare further settings once it starts.
absl::Status CheckSaved(const Values& saved, const DeviceConfig& device) {
  return device.type.settings.Changed(device.settings, device.type.settings.Known(saved)).status();
}

absl::StatusOr<Values> ParseSaved(const std::string& text, const DeviceConfig& device) {
  ASSIGN_OR_RETURN(Values saved, ValuesOfJson(text));
  if (const Value version = saved[kVersionKey]; version != Value(kSettingsVersion))
    return Invalid("its {} is {}, and this blinktrack reads {}.", kVersionKey, version.ToString(),
                   kSettingsVersion);
  saved.erase(kVersionKey);
  RETURN_IF_ERROR(CheckSaved(saved, device));
  return saved;
}

absl::StatusOr<Values> ReadSaved(const StateFolder& folder, const DeviceConfig& device) {
  ASSIGN_OR_RETURN(const std::optional<ConfigText> file,
                   folder.Read(device.id, SettingsStore::kFileName));
  if (!file) return Values();
  absl::StatusOr<Values> saved = ParseSaved(file->content, device);
  if (!saved.ok()) return WithContext(file->path.string(), saved.status());
  return saved;
}

void LogSave(const std::string& device, const std::string& problem) {
  if (problem.empty()) return spdlog::info("{}: its settings are saved again", device);
  spdlog::error("{}: {} It is tried again every {} s.", device, problem,
                kSaveRetryInterval.count());
}

}  // namespace

SettingsStore::SettingsStore(StateFolder folder, std::function<void()> on_change)
    : folder_(std::move(folder)), on_change_(std::move(on_change)) {}

SettingsStore::Slot SettingsStore::ReadSlot(const DeviceConfig& device) const {
  std::unique_lock lock(mutex_);
  if (const auto held = slots_.find(device.id); held != slots_.end() &&
                                                (held->second.unsaved || folder_.empty()) &&
                                                CheckSaved(held->second.entry.saved, device).ok())
    return held->second;
  lock.unlock();
  const absl::StatusOr<Values> saved = ReadSaved(folder_, device);
  if (saved.ok()) return {.entry = {*saved}};
  return {.entry = {.problem = fmt::format(
                        "its saved settings are kept but not used, and no change is saved: {} Mend "
                        "the file and reload, or run `blinktrack set --reset` on it.",
                        MessageOf(saved.status()))},
          .unreadable = true};
}

void SettingsStore::Load(const DeviceConfig& device) {
  Slot read = ReadSlot(device);
  const std::scoped_lock lock(mutex_);
  Slot& slot = slots_[device.id];
  read.waiting = std::move(slot.waiting);
  slot = std::move(read);
}

SettingsStore::~SettingsStore() {
  timer_.Stop();
  WritePending(Now());
}

SettingsStore::Entry SettingsStore::Of(const std::string& device) const {
  const std::scoped_lock lock(mutex_);
  return slots_.at(device).entry;
}

void SettingsStore::Save(const std::string& device, const Values& changes, bool reset, Done done) {
  const std::scoped_lock lock(mutex_);
  Slot& slot = slots_.at(device);
  if (reset) {
    slot.entry = {};
    slot.to_set_aside |= std::exchange(slot.unreadable, false);
  }
  slot.entry.saved = Overlaid(std::move(slot.entry.saved), changes);
  std::erase_if(slot.entry.saved, [](const auto& each) { return each.second.is_null(); });
  slot.unsaved = !slot.unreadable;
  slot.waiting.push_back(std::move(done));
  timer_.WakeBy(Time());
}

std::optional<Time> SettingsStore::WritePending(Time now) {
  std::optional<Time> retry;
  std::unique_lock lock(mutex_);
  for (auto& [device, slot] : slots_) {
    if (slot.waiting.empty() && !slot.unsaved) continue;
    const Slot snapshot = slot;
    slot.waiting.clear();
    lock.unlock();
    const absl::Status outcome = Write(device, snapshot);
    lock.lock();
    if (outcome.ok() && snapshot.to_set_aside) slot.to_set_aside = false;
    if (outcome.ok() && slot.waiting.empty()) slot.unsaved = false;
    if (!snapshot.unreadable) {
      slot.entry.problem =
          outcome.ok() ? "" : "its settings could not be saved: " + MessageOf(outcome);
      if (!outcome.ok()) retry = now + kSaveRetryInterval;
      if (slot.entry.problem != snapshot.entry.problem) LogSave(device, slot.entry.problem);
    }
    lock.unlock();
    for (const Done& done : snapshot.waiting) done(outcome);
    on_change_();
    lock.lock();
  }
  return retry;
}

absl::Status SettingsStore::Write(const std::string& device, const Slot& slot) const {
  if (slot.unreadable) return absl::FailedPreconditionError(slot.entry.problem);
  if (slot.to_set_aside) RETURN_IF_ERROR(folder_.SetAside(device, kFileName));
  return folder_.Write(
      device, kFileName,
      JsonOf(Overlaid(slot.entry.saved, {{kVersionKey, kSettingsVersion}})) + "\n");
}

}  // namespace blinktrack
