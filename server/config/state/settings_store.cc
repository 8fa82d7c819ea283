#include "server/config/state/settings_store.h"

#include <utility>

#include "server/hub/setting_messages.h"

namespace blinktrack {
namespace {

// Stored in the same JSON object as the settings, none of which has this name.
constexpr const char* kVersionKey = "format_version";
constexpr int kSettingsVersion = 1;

absl::StatusOr<Values> ParseSaved(const std::string& text, const DeviceConfig& device) {
  ASSIGN_OR_RETURN(Values saved, ValuesOfJson(text));
  if (const Value version = saved[kVersionKey]; version != Value(kSettingsVersion))
    return Invalid("its {} is {}, and this blinktrack reads {}.", kVersionKey, version.ToString(),
                   kSettingsVersion);
  saved.erase(kVersionKey);
  // Unknown names are not checked: a device may declare further settings once it starts.
  RETURN_IF_ERROR(
      device.type.settings.Changed(device.settings, device.type.settings.Known(saved)).status());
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

}  // namespace

SettingsStore::SettingsStore(const Config& config, StateFolder folder)
    : folder_(std::move(folder)) {
  for (const DeviceConfig& device : config.devices) {
    const absl::StatusOr<Values> saved = ReadSaved(folder_, device);
    Slot& slot =
        slots_[device.id] = {.entry = {saved.value_or(Values())}, .unreadable = !saved.ok()};
    if (saved.ok()) continue;
    slot.entry.problem = fmt::format(
        "its saved settings are kept but not used, and no change is saved: {} Mend the file and "
        "restart, or run `blinktrack set --reset` on it.",
        MessageOf(saved.status()));
  }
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
  slot.waiting.push_back(std::move(done));
  timer_.WakeBy(Time());
}

std::optional<Time> SettingsStore::WritePending(Time /*now*/) {
  std::unique_lock lock(mutex_);
  for (auto& [device, slot] : slots_) {
    if (slot.waiting.empty()) continue;
    const Slot snapshot = slot;
    slot.waiting.clear();
    lock.unlock();
    const absl::Status outcome = Write(device, snapshot);
    lock.lock();
    if (outcome.ok() && snapshot.to_set_aside) slot.to_set_aside = false;
    if (!snapshot.unreadable)
      slot.entry.problem =
          outcome.ok() ? "" : "its settings could not be saved: " + MessageOf(outcome);
    lock.unlock();
    for (const Done& done : snapshot.waiting) done(outcome);
    lock.lock();
  }
  return std::nullopt;
}

absl::Status SettingsStore::Write(const std::string& device, const Slot& slot) const {
  if (slot.unreadable) return absl::FailedPreconditionError(slot.entry.problem);
  if (slot.to_set_aside) RETURN_IF_ERROR(folder_.SetAside(device, kFileName));
  return folder_.Write(
      device, kFileName,
      JsonOf(Overlaid(slot.entry.saved, {{kVersionKey, kSettingsVersion}})) + "\n");
}

}  // namespace blinktrack
