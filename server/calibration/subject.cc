#include "server/calibration/subject.h"

#include <algorithm>

#include "device-backends/base/text.h"

namespace blinktrack {

std::shared_ptr<SceneControl> CalibrationSubject::scene_control() const {
  const auto device =
      snapshot->FindDevice(target.stage != nullptr ? target.stage->cameras.at(0) : target.id());
  return device ? device->config().scene_control : nullptr;
}

bool CalibrationSubject::IsIn(const RoomSnapshot& current) const {
  return current.room.Shares(target.id(), snapshot->room) &&
         current.FindDevice(target.id()) == snapshot->FindDevice(target.id());
}

absl::StatusOr<CalibrationSubject> FindSubject(const LiveRoom& live, const std::string& source) {
  const std::shared_ptr<RoomSnapshot> snapshot = live.snapshot();
  std::vector<CalibrationSubject> subjects;
  for (const CalibrationTarget& target : CalibrationTargetsOf(snapshot->config)) {
    subjects.push_back({target.id(), target, "", snapshot});
    if (source.empty() || target.device == nullptr) continue;
    for (const std::string& part : target.device->type.parts)
      subjects.push_back({target.id() + "/" + part, target, part, snapshot});
  }
  // Without a name, walls and tilt sensors come before bodies, and those before their cameras.
  const auto rank = [](const CalibrationSubject& subject) {
    const CalibrationTarget& target = subject.target;
    return target.Has(CalibrationFile::kWall) || target.Has(CalibrationFile::kTilt) ? 0
           : target.stage != nullptr                                                ? 1
                                                                                    : 2;
  };
  if (source.empty() && !subjects.empty())
    std::erase_if(subjects, [&, first = rank(std::ranges::min(subjects, {}, rank))](
                                const auto& each) { return rank(each) > first; });
  std::vector<std::string> known;
  for (const CalibrationSubject& subject : subjects) {
    if (subject.source == source || (source.empty() && subjects.size() == 1)) return subject;
    known.push_back(subject.source);
  }
  if (known.empty()) return absl::NotFoundError("the server has nothing that can be calibrated.");
  if (source.empty()) return Invalid("name what to calibrate: {}.", Listed(known, "or"));
  return absl::NotFoundError(fmt::format("there is nothing to calibrate called {}. {}",
                                         Quoted(source), Suggestion(source, known)));
}

}  // namespace blinktrack
