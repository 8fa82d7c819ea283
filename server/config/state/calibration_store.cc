#include "server/config/state/calibration_store.h"

namespace blinktrack {

CalibrationStore::Entry CalibrationStore::Read(const CalibrationTarget& target) const {
  Entry entry = {target.configured()};
  const std::shared_ptr<const Entry> held = Of(target.id());
  for (const CalibrationFile file : target.files()) {
    absl::StatusOr<std::optional<ConfigText>> read = folder_.Read(target.id(), NameOf(file));
    if (folder_.empty() && held->saved.contains(NameOf(file)))
      read = ConfigText{NameOf(file), held->saved.at(NameOf(file)).text()};
    const std::optional<ConfigText> text = read.value_or(std::nullopt);
    const absl::Status status = text ? target.Read(file, *text, entry.calibration) : read.status();
    if (!status.ok())
      entry.problems[file] = "a saved calibration is kept but not used: " + MessageOf(status);
    if (status.ok() && text) entry.saved[NameOf(file)] = text->content;
  }
  return entry;
}

std::set<std::string> CalibrationStore::Load(const Config& config) {
  const std::scoped_lock changing(change_mutex_);
  std::set<std::string> changed;
  std::map<std::string, std::shared_ptr<const Entry>> entries;
  for (const CalibrationTarget& target : CalibrationTargetsOf(config)) {
    const auto entry = entries[target.id()] = std::make_shared<const Entry>(Read(target));
    const auto held = Of(target.id());
    if (entry->calibration.texts != held->calibration.texts || entry->problems != held->problems)
      changed.insert(target.id());
  }
  const std::scoped_lock lock(mutex_);
  entries_.swap(entries);
  return changed;
}

std::shared_ptr<const CalibrationStore::Entry> CalibrationStore::Of(const std::string& id) const {
  const std::scoped_lock lock(mutex_);
  return entries_.contains(id) ? entries_.at(id) : std::make_shared<Entry>();
}

std::vector<std::string> CalibrationStore::Entry::Warnings() const {
  std::vector<std::string> warnings;
  warnings.reserve(problems.size());
  for (const auto& [file, problem] : problems) warnings.push_back(problem);
  for (const auto& [file, ignored] : calibration.warnings)
    warnings.insert(warnings.end(), ignored.begin(), ignored.end());
  for (const auto& [camera, fit] : calibration.views) {
    for (const auto& [pixel, wall] : fit.outliers) {
      warnings.push_back(fmt::format(
          "camera {}'s calibration point at {}, {} on the wall has slipped, and is set aside.",
          camera, wall.x, wall.y));
    }
  }
  return warnings;
}

absl::Status CalibrationStore::Save(const CalibrationTarget& target, CalibrationFile file,
                                    const std::string& content) {
  const std::scoped_lock changing(change_mutex_);
  Entry entry = *Of(target.id());
  RETURN_IF_ERROR(target.Read(file, {NameOf(file), content}, entry.calibration));
  if (entry.problems.erase(file) > 0) RETURN_IF_ERROR(folder_.SetAside(target.id(), NameOf(file)));
  RETURN_IF_ERROR(folder_.Write(target.id(), NameOf(file), content));
  entry.saved[NameOf(file)] = content;
  Set(target.id(), std::move(entry));
  return absl::OkStatus();
}

absl::Status CalibrationStore::Reset(const CalibrationTarget& target,
                                     std::optional<CalibrationFile> only) {
  const std::scoped_lock changing(change_mutex_);
  absl::Status status;
  for (const CalibrationFile file : only ? std::vector{*only} : target.files())
    status.Update(folder_.SetAside(target.id(), NameOf(file)));
  Set(target.id(), status.ok() && !only ? Entry{target.configured()} : Read(target));
  return status;
}

void CalibrationStore::Set(const std::string& id, Entry entry) {
  auto shared = std::make_shared<const Entry>(std::move(entry));
  const std::scoped_lock lock(mutex_);
  entries_[id] = std::move(shared);
}

}  // namespace blinktrack
