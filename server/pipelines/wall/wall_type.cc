#include "server/pipelines/wall/wall_type.h"

#include "device-backends/base/text.h"
#include "device-backends/core/free_running_codes.h"
#include "server/pipelines/wall/wall_pipeline.h"

namespace blinktrack {
namespace {

SettingsTable WallKeys() {
  using enum SettingType;
  return {{

      {.name = "schedule",
       .type = kChoice,
       .choices = {"round-robin", "coded", "steady", "colour", "free-running"},
       .initial = "round-robin"},
      {.name = "codes", .type = kTextList},
      {.name = "colours", .type = kTextList, .initial = Value::List{"red", "green", "blue"}},
      {.name = "stroke_gap_seconds", .type = kNumber, .range = {0, 5}},
      Number("slot_seconds", {0.002, 0.25}, kFreeRunningSlotMs / 1000.0, "s", ""),
      {.name = "calibration", .type = kText},
      {.name = "distance_calibration", .type = kText},
      Number("touch_distance", {0, 10}, DistanceEstimator::kDefaultTouchDistanceM, "m", ""),
      {.name = "sync", .type = kText},
      {.name = "size", .type = kNumberList, .range = {0.01, 1000}, .unit = "m", .lengths = {2, 2}},
      {.name = "bearing", .type = kNumber, .range = {-360, 360}, .unit = "degrees"},

      {.name = "pointers", .range = {1, kMaxPens}, .initial = 6},
      {.name = "slots", .range = {2, Schedule::kCycle}, .initial = 10},
      {.name = "phase", .range = {1 - Schedule::kCycle, Schedule::kCycle - 1}, .initial = 0},
  }};
}

// Gives the wall's codes to its laser controller, and reserves the settings that the wall drives.
absl::Status ConfigureController(const StageConfig& wall, const Schedule& schedule,
                                 std::span<DeviceConfig> devices) {
  std::vector<std::string> known;
  for (DeviceConfig& device : devices) {
    if (!device.type.Has(Capability::kSyncCount)) continue;
    known.push_back(device.id);
    if (device.id != wall.controller) continue;
    if (!schedule.synchronised())
      return Invalid("{} pointers need no controller. Remove this key, or choose another schedule.",
                     schedule.steady() ? "steady" : "free-running");
    if (device.server != wall.server)
      return Invalid("{} must be on the same server as its wall.", Quoted(device.id));
    if (!device.reserved.empty())
      return Invalid("{} already blinks another wall's pens.", Quoted(device.id));
    for (const char* name : {"codes", "exposure", "probe"}) device.reserved[name] = "its wall";
    const std::vector<std::string>& codes = schedule.codes();
    ASSIGN_OR_RETURN(device.settings,
                     device.type.settings.Changed(
                         device.settings, {{"codes", Value::List(codes.begin(), codes.end())}}));
    return absl::OkStatus();
  }
  return Invalid("there is no laser controller {}. {}", Quoted(wall.controller),
                 known.empty() ? R"(Add a [[device]] with type = "laser-sync".)"
                               : Suggestion(wall.controller, known));
}

absl::StatusOr<Schedule> ColourScheduleOf(const StageKeys& keys) {
  if (keys.is_given("pointers"))
    return Invalid("{}: the colours already give the pointers. Remove the key.",
                   keys.place_of("pointers"));
  auto schedule = Schedule::ByColour(keys.values.at("colours").texts());
  RETURN_IF_ERROR(WithContext(keys.place_of("colours"), schedule.status()));
  return schedule;
}

absl::StatusOr<Schedule> FreeRunningScheduleOf(const StageKeys& keys) {
  for (const char* unused : {"slots", "phase"}) {
    if (keys.is_given(unused))
      return Invalid("{}: free-running pens take no {}. Remove the key.", keys.place_of(unused),
                     unused);
  }
  const bool own_codes = keys.is_given("codes");
  if (own_codes && keys.is_given("pointers"))
    return Invalid("{}: the codes already give the pointers. Remove one of the two keys.",
                   keys.place_of("pointers"));
  const Seconds slot(keys.values.at("slot_seconds").number());
  const int pens =
      keys.is_given("pointers") ? keys.values.at("pointers").integer() : kFreeRunningPens;
  auto schedule = own_codes ? Schedule::FreeRunning(keys.values.at("codes").texts(), slot)
                            : Schedule::BuiltInFreeRunning(pens, slot);
  RETURN_IF_ERROR(WithContext(keys.place_of(own_codes ? "codes" : "pointers"), schedule.status()));
  return schedule;
}

absl::StatusOr<Schedule> ScheduleOf(const StageKeys& keys) {
  const int phase = keys.values.at("phase").integer();
  const std::string& name = keys.values.at("schedule").text();
  if (name != "colour" && keys.is_given("colours"))
    return Invalid(R"({}: colours needs schedule = "colour".)", keys.place_of("colours"));
  if (name == "free-running") return FreeRunningScheduleOf(keys);
  if (keys.is_given("slot_seconds"))
    return Invalid(R"({}: slot_seconds needs schedule = "free-running".)",
                   keys.place_of("slot_seconds"));
  if (keys.values.at("codes").is_null()) {
    if (name == "colour") return ColourScheduleOf(keys);
    const int pens = keys.values.at("pointers").integer();
    const int slots = keys.values.at("slots").integer();
    if (name == "steady") return Schedule::Steady(pens);
    if (name == "coded" && keys.is_given("slots") && slots != 8)
      return Invalid("{}: the coded schedule has 8 slots. Remove the key.", keys.place_of("slots"));
    auto schedule = name == "coded" ? Schedule::Coded(keys.is_given("pointers") ? pens : 8, phase)
                                    : Schedule::RoundRobin(pens, slots, phase);
    RETURN_IF_ERROR(WithContext(keys.place_of("pointers"), schedule.status()));
    return schedule;
  }
  for (const char* implied : {"schedule", "pointers", "slots"}) {
    if (!keys.is_given(implied)) continue;
    return Invalid("{}: the codes already give the {}. Remove one of the two keys.",
                   keys.place_of(implied), implied);
  }
  auto schedule = Schedule::FromCodes(keys.values.at("codes").texts(), phase);
  RETURN_IF_ERROR(WithContext(keys.place_of("codes"), schedule.status()));
  return schedule;
}

absl::Status GiveBearingToCompasses(const Value& bearing, std::span<DeviceConfig> devices) {
  for (DeviceConfig& device : devices) {
    if (bearing.is_null() || !device.type.Has(Capability::kTilt)) continue;
    if (device.calibration.bearing_degrees)
      return Invalid(
          "another wall has a bearing too, and a room has one space. Remove one of the two keys.");
    device.calibration.bearing_degrees = bearing.number();
    device.calibration.texts[CalibrationFile::kPlacement] = bearing.ToString();
  }
  return absl::OkStatus();
}

absl::Status ConfigureWall(const StageKeys& keys, std::span<DeviceConfig> devices,
                           StageConfig& wall) {
  ASSIGN_OR_RETURN(const Schedule schedule, ScheduleOf(keys));
  const Value& gap = keys.values.at("stroke_gap_seconds");
  const Value& size = keys.values.at("size");
  wall.options = WallOptions{
      keys.is_given("codes") && schedule.synchronised() ? "codes"
                                                        : keys.values.at("schedule").text(),
      schedule, gap.is_null() ? std::nullopt : std::optional(FromSeconds(gap.number())),
      keys.values.at("touch_distance").number(),
      size.is_null() ? std::nullopt
                     : std::optional(Vec2{size.list()[0].number(), size.list()[1].number()})};
  for (const DeviceConfig& device : devices) {
    if (device.type.Has(Capability::kImages) && std::ranges::count(wall.cameras, device.id) > 0)
      wall.inputs.push_back({device.id, SampleKind::kImages});
  }
  RETURN_IF_ERROR(WithContext(keys.place_of("bearing"),
                              GiveBearingToCompasses(keys.values.at("bearing"), devices)));
  if (!keys.is_given("sync")) return absl::OkStatus();
  if (keys.is_given("phase"))
    return Invalid("{}: a wall with sync finds its own phase. Remove the key.",
                   keys.place_of("phase"));
  wall.controller = keys.values.at("sync").text();
  wall.inputs.push_back({wall.controller, SampleKind::kReadings});
  return WithContext(keys.place_of("sync"), ConfigureController(wall, schedule, devices));
}

std::unique_ptr<Stage> MakeWall(const StageConfig& config, SampleSink& sink) {
  const WallOptions& options = *WallOptionsOf(config);
  auto wall = std::make_unique<WallPipeline>(config.id, options.schedule, config.cameras, sink,
                                             options.stroke_gap);
  wall->SetTouchDistance(options.touch_distance_m);
  if (!config.controller.empty()) wall->FollowController();
  return wall;
}

}  // namespace

StageType WallType() {
  return {"wall",
          WallKeys(),
          {CalibrationFile::kWall, CalibrationFile::kDistance},
          ConfigureWall,
          MakeWall};
}

}  // namespace blinktrack
