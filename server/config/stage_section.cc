// Reads the section of a stage, such as [[wall]].
#include <algorithm>

#include "device-backends/base/text.h"
#include "server/config/calibration_files.h"
#include "server/config/sections.h"

namespace blinktrack {
namespace {

absl::StatusOr<std::vector<std::string>> CamerasOf(const StageType& type, const Value& listed,
                                                   std::span<const DeviceConfig> devices,
                                                   bool clustered) {
  std::vector<std::string> known;
  for (const DeviceConfig& device : devices) {
    if (device.type.IsCamera()) known.push_back(device.id);
  }
  std::vector<std::string> cameras = listed.is_null() ? known : listed.texts();
  for (const std::string& camera : cameras) {
    if (std::ranges::count(cameras, camera) > 1)
      return Invalid("camera {} is listed twice.", Quoted(camera));
    if (std::ranges::count(known, camera) > 0) continue;
    if (clustered && std::ranges::count(devices, camera, &DeviceConfig::id) == 0) continue;
    return Invalid("there is no camera {}. {}", Quoted(camera),
                   known.empty() ? "Add a [[device]] for it." : Suggestion(camera, known));
  }
  if (cameras.empty())
    return Invalid(R"(a {} needs a camera. Add a [[device]], and write cameras = ["ID"].)",
                   type.name);
  return cameras;
}

}  // namespace

absl::StatusOr<StageConfig> ReadStage(const Section& section, const StageType& type,
                                      std::span<DeviceConfig> devices, bool clustered) {
  StageConfig stage = {.type = &type};
  ASSIGN_OR_RETURN(stage.id, section.Id());
  SettingsTable table = type.keys;
  table.rows.insert(table.rows.begin(),
                    {{.name = "id", .type = SettingType::kText},
                     {.name = "cameras", .type = SettingType::kTextList},
                     {.name = "server", .type = SettingType::kText, .initial = ""}});
  ASSIGN_OR_RETURN(const Values values, section.Read(table, "key"));
  stage.server = values.at("server").text();
  for (const Section::Entry& entry : section.entries) stage.keys[entry.key] = entry.value;
  auto cameras = CamerasOf(type, values.at("cameras"), devices, clustered);
  RETURN_IF_ERROR(WithContext(section.PlaceOf("cameras"), cameras.status()));
  stage.cameras = *std::move(cameras);
  for (const std::string& camera : stage.cameras)
    stage.inputs.push_back({camera, SampleKind::kBlobs});
  for (const std::string& camera : stage.cameras) {
    const auto device = std::ranges::find(devices, camera, &DeviceConfig::id);
    stage.camera_calibrations.push_back(device != devices.end() ? device->calibration
                                                                : Calibration());
  }

  const StageKeys keys = {values,
                          [&](std::string_view key) { return section.Find(key) != nullptr; },
                          [&](std::string_view key) { return section.PlaceOf(key); }};
  RETURN_IF_ERROR(type.configure(keys, devices, stage));
  RETURN_IF_ERROR(CalibrationTarget{.stage = &stage}.ReadKeys(section, stage.calibration));
  return stage;
}

}  // namespace blinktrack
