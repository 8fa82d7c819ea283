#include "server/config/state/calibration_store.h"

namespace blinktrack {

CalibrationStore::CalibrationStore(const Config& config, StateFolder folder)
    : folder_(std::move(folder)) {
  for (const CalibrationTarget& target : CalibrationTargetsOf(config)) {
    Entry entry = {target.configured()};
    for (const CalibrationFile file : target.files()) {
      const absl::StatusOr<std::optional<ConfigText>> read =
          folder_.Read(target.id(), NameOf(file));
      const std::optional<ConfigText> text = read.value_or(std::nullopt);
      const absl::Status status =
          text ? target.Read(file, *text, entry.calibration) : read.status();
      if (!status.ok())
        entry.problems[file] = "a saved calibration is kept but not used: " + MessageOf(status);
      if (status.ok() && text) entry.saved[NameOf(file)] = text->content;
    }
    Set(target.id(), std::move(entry));
  }
}

std::shared_ptr<const CalibrationStore::Entry> CalibrationStore::Of(const std::string& id) const {
  const std::scoped_lock lock(mutex_);
  return entries_.contains(id) ? entries_.at(id) : std::make_shared<Entry>();
}

std::vector<std::string> CalibrationStore::Warnings() const {
  const std::scoped_lock lock(mutex_);
  std::vector<std::string> warnings;
  for (const auto& [id, entry] : entries_) {
    for (const auto& [file, problem] : entry->problems)
      warnings.push_back(fmt::format("{}: {}", id, problem));
    if (const std::string& stray = entry->calibration.unknown_camera_error; !stray.empty())
      warnings.push_back(fmt::format("{}: {} Such rows are not used.", id, stray));
    for (const auto& [camera, fit] : entry->calibration.views) {
      for (const auto& [pixel, wall] : fit.outliers) {
        warnings.push_back(
            fmt::format("{}: camera {}'s calibration point at {}, {} on the wall has slipped, and "
                        "is set aside.",
                        id, camera, wall.x, wall.y));
      }
    }
  }
  return warnings;
}

absl::Status CalibrationStore::Save(const CalibrationTarget& target, CalibrationFile file,
                                    const std::string& content) {
  Entry entry = *Of(target.id());
  RETURN_IF_ERROR(target.Read(file, {NameOf(file), content}, entry.calibration));
  if (entry.problems.erase(file) > 0) RETURN_IF_ERROR(folder_.SetAside(target.id(), NameOf(file)));
  RETURN_IF_ERROR(folder_.Write(target.id(), NameOf(file), content));
  entry.saved[NameOf(file)] = content;
  Set(target.id(), std::move(entry));
  return absl::OkStatus();
}

absl::Status CalibrationStore::Reset(const CalibrationTarget& target) {
  for (const CalibrationFile file : target.files())
    RETURN_IF_ERROR(folder_.SetAside(target.id(), NameOf(file)));
  Set(target.id(), {target.configured()});
  return absl::OkStatus();
}

void CalibrationStore::Set(const std::string& id, Entry entry) {
  auto shared = std::make_shared<const Entry>(std::move(entry));
  const std::scoped_lock lock(mutex_);
  entries_[id] = std::move(shared);
}

}  // namespace blinktrack
