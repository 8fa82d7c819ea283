#include "server/config/wall_section.h"

#include <algorithm>

#include "device-backends/base/text.h"
#include "server/config/calibration_files.h"

namespace blinktrack {
namespace {

SettingsTable WallKeys() {
  using enum SettingType;
  return {{
      {.name = "id", .type = kText},
      {.name = "cameras", .type = kTextList},
      {.name = "schedule",
       .type = kChoice,
       .choices = {"round-robin", "coded", "steady", "colour"},
       .initial = "round-robin"},
      {.name = "codes", .type = kTextList},
      {.name = "colours", .type = kTextList, .initial = Value::List{"red", "green", "blue"}},
      {.name = "stroke_gap_seconds", .type = kNumber, .range = {0, 5}},
      {.name = "calibration", .type = kText},
      {.name = "sync", .type = kText},
      {.name = "server", .type = kText, .initial = ""},
      {.name = "pointers", .range = {1, kMaxPens}, .initial = 6},
      {.name = "slots", .range = {2, Schedule::kCycle}, .initial = 10},
      {.name = "phase", .range = {1 - Schedule::kCycle, Schedule::kCycle - 1}, .initial = 0},
  }};
}

std::vector<std::string> TextsOf(const Value& list) {
  std::vector<std::string> texts(list.list().size());
  std::ranges::transform(list.list(), texts.begin(), &Value::text);
  return texts;
}

absl::StatusOr<std::vector<std::string>> CamerasOf(const Value& listed,
                                                   std::span<const DeviceConfig> devices,
                                                   bool clustered) {
  std::vector<std::string> known;
  for (const DeviceConfig& device : devices) {
    if (IsCamera(device.type->kind)) known.push_back(device.id);
  }
  std::vector<std::string> cameras = listed.is_null() ? known : TextsOf(listed);
  for (const std::string& camera : cameras) {
    if (std::ranges::count(cameras, camera) > 1)
      return Invalid("camera {} is listed twice.", Quoted(camera));
    if (std::ranges::count(known, camera) > 0) continue;
    if (clustered && std::ranges::count(devices, camera, &DeviceConfig::id) == 0) continue;
    return Invalid("there is no camera {}. {}", Quoted(camera),
                   known.empty() ? "Add a [[device]] for it." : Suggestion(camera, known));
  }
  if (cameras.empty())
    return Invalid(R"(a wall needs a camera. Add a [[device]], and write cameras = ["ID"].)");
  return cameras;
}

// Gives the wall's schedule to its controller.
absl::Status HandToController(const WallConfig& wall, std::span<DeviceConfig> devices) {
  std::vector<std::string> known;
  for (DeviceConfig& device : devices) {
    if (device.type->kind != DeviceKind::kLaserController) continue;
    known.push_back(device.id);
    if (device.id != wall.sync) continue;
    if (wall.schedule.steady())
      return Invalid(
          "steady pointers need no controller. Remove this key, or choose another schedule.");
    if (device.server != wall.server)
      return Invalid("{} must be on the same server as its wall.", Quoted(device.id));
    if (!device.reserved.empty())
      return Invalid("{} already blinks another wall's pens.", Quoted(device.id));
    for (const char* name : {"codes", "exposure", "probe"}) device.reserved[name] = "its wall";
    const std::vector<std::string>& codes = wall.schedule.codes();
    ASSIGN_OR_RETURN(device.settings,
                     device.type->settings.Changed(
                         device.settings, {{"codes", Value::List(codes.begin(), codes.end())}}));
    return absl::OkStatus();
  }
  return Invalid("there is no laser controller {}. {}", Quoted(wall.sync),
                 known.empty() ? R"(Add a [[device]] with type = "laser-sync".)"
                               : Suggestion(wall.sync, known));
}

absl::StatusOr<Schedule> ColourScheduleOf(const Section& section, const Values& keys) {
  if (section.Find("pointers") != nullptr)
    return Invalid("{}: the colours already give the pointers. Remove the key.",
                   section.PlaceOf("pointers"));
  auto schedule = Schedule::ByColour(TextsOf(keys.at("colours")));
  RETURN_IF_ERROR(WithContext(section.PlaceOf("colours"), schedule.status()));
  return schedule;
}

absl::StatusOr<Schedule> ScheduleOf(const Section& section, const Values& keys) {
  const int phase = keys.at("phase").integer();
  const std::string& name = keys.at("schedule").text();
  if (name != "colour" && section.Find("colours") != nullptr)
    return Invalid(R"({}: colours needs schedule = "colour".)", section.PlaceOf("colours"));
  if (keys.at("codes").is_null()) {
    if (name == "colour") return ColourScheduleOf(section, keys);
    const int pens = keys.at("pointers").integer();
    const int slots = keys.at("slots").integer();
    if (name == "steady") return Schedule::Steady(pens);
    if (name == "coded" && section.Find("slots") != nullptr && slots != 8)
      return Invalid("{}: the coded schedule has 8 slots. Remove the key.",
                     section.PlaceOf("slots"));
    auto schedule = name == "coded"
                        ? Schedule::Coded(section.Find("pointers") != nullptr ? pens : 8, phase)
                        : Schedule::RoundRobin(pens, slots, phase);
    RETURN_IF_ERROR(WithContext(section.PlaceOf("pointers"), schedule.status()));
    return schedule;
  }
  for (const char* implied : {"schedule", "pointers", "slots"}) {
    if (section.Find(implied) == nullptr) continue;
    return Invalid("{}: the codes already give the {}. Remove one of the two keys.",
                   section.PlaceOf(implied), implied);
  }
  auto schedule = Schedule::FromCodes(TextsOf(keys.at("codes")), phase);
  RETURN_IF_ERROR(WithContext(section.PlaceOf("codes"), schedule.status()));
  return schedule;
}

}  // namespace

absl::StatusOr<WallConfig> ReadWall(const Section& section, std::span<DeviceConfig> devices,
                                    bool clustered) {
  ASSIGN_OR_RETURN(std::string id, section.Id());
  ASSIGN_OR_RETURN(const Values keys, section.Read(WallKeys(), "key"));
  auto cameras = CamerasOf(keys.at("cameras"), devices, clustered);
  RETURN_IF_ERROR(WithContext(section.PlaceOf("cameras"), cameras.status()));
  ASSIGN_OR_RETURN(Schedule schedule, ScheduleOf(section, keys));
  WallConfig wall = {
      .id = std::move(id),
      .cameras = *std::move(cameras),
      .schedule_name = keys.at("codes").is_null() ? keys.at("schedule").text() : "codes",
      .schedule = std::move(schedule),
      .server = keys.at("server").text()};
  if (const Value& gap = keys.at("stroke_gap_seconds"); !gap.is_null())
    wall.stroke_gap = FromSeconds(gap.number());
  if (!keys.at("sync").is_null()) {
    if (section.Find("phase") != nullptr)
      return Invalid("{}: a wall with sync finds its own phase. Remove the key.",
                     section.PlaceOf("phase"));
    wall.sync = keys.at("sync").text();
    RETURN_IF_ERROR(WithContext(section.PlaceOf("sync"), HandToController(wall, devices)));
  }
  if (const Value& path = keys.at("calibration"); !path.is_null()) {
    ASSIGN_OR_RETURN(const ConfigText text, section.ReadFile("calibration", path.text()));
    RETURN_IF_ERROR(
        CalibrationTarget{.wall = &wall}.Read(CalibrationFile::kWall, text, wall.calibration));
  }
  return wall;
}

}  // namespace blinktrack
