// Reads one [[device]].
#include <algorithm>

#include "device-backends/base/text.h"
#include "server/config/calibration_files.h"
#include "server/config/sections.h"

namespace blinktrack {
namespace {

absl::StatusOr<DeviceType> TypeOf(const Section& section, std::span<const DeviceType> types) {
  const auto names = NamesOf(types, &DeviceType::name);
  const Section::Entry* entry = section.Find("type");
  if (entry == nullptr) {
    return Invalid("{}: this device has no type. Add type = {}.", section.place,
                   Quoted(names.at(0)));
  }
  const std::string name = entry->value.is_text() ? entry->value.text() : entry->value.ToString();
  const auto type = std::ranges::find(types, name, &DeviceType::name);
  if (type != types.end()) return *type;
  return Invalid("{}: there is no device type {}. {}", entry->place, Quoted(name),
                 Suggestion(name, names));
}

absl::Status RefuseStraySettings(const Section& section, const DeviceType& type) {
  for (const Section::Entry& entry : section.entries) {
    if (entry.key == "settings") {
      return Invalid("{}: settings must be a table. Write settings = {{ name = value }}.",
                     entry.place);
    }
    if (type.settings.Find(entry.key) != nullptr && type.keys.Find(entry.key) == nullptr) {
      return Invalid("{}: {} is a setting. Write settings = {{ {} = {} }}.", entry.place, entry.key,
                     entry.key, entry.value.ToString());
    }
  }
  return absl::OkStatus();
}

void ResolvePaths(const Section& section, DeviceConfig& device) {
  for (const Setting& row : device.type.keys.rows) {
    Value& value = device.keys.at(row.name);
    if (row.is_path && value.is_text() && value.text().find("://") == std::string::npos)
      value = section.PathOf(value.text()).string();
  }
}

}  // namespace

absl::StatusOr<DeviceConfig> ReadDevice(const Section& section, std::span<const DeviceType> types) {
  DeviceConfig device;
  ASSIGN_OR_RETURN(device.id, section.Id());
  ASSIGN_OR_RETURN(device.type, TypeOf(section, types));
  RETURN_IF_ERROR(RefuseStraySettings(section, device.type));

  SettingsTable keys = device.type.keys;
  keys.rows.insert(keys.rows.begin(),
                   {{.name = "id", .type = SettingType::kText},
                    {.name = "type", .type = SettingType::kText},
                    {.name = "server", .type = SettingType::kText, .initial = ""},
                    {.name = "emulated", .type = SettingType::kFlag, .initial = false}});
  // A lens and a placement are each a table, or the path of a file.
  std::vector<std::string> tables = {"settings"};
  if (device.type.IsCamera()) tables.emplace_back("lens");
  if (device.type.IsCamera() || device.type.Has(Capability::kTrackedHeadset))
    tables.emplace_back("placement");
  for (const std::string& name : std::span(tables).subspan(1))
    keys.rows.push_back({.name = name, .type = SettingType::kText});
  ASSIGN_OR_RETURN(device.keys, section.Read(keys, "key", tables));
  ResolvePaths(section, device);
  device.emulated = device.keys.at("emulated").flag();
  device.server = device.keys.at("server").text();

  device.settings = device.type.settings.Defaults();
  if (const Section* settings = section.FindTable("settings")) {
    ASSIGN_OR_RETURN(device.settings, settings->Read(device.type.settings, "setting"));
  }
  RETURN_IF_ERROR(CalibrationTarget{.device = &device}.ReadKeys(section, device.calibration));
  return device;
}

}  // namespace blinktrack
