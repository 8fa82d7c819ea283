#include "server/app/discovery.h"

#include <algorithm>
#include <set>

#include "device-backends/device_types.h"
#include "server/config/toml_writer.h"

namespace blinktrack {
namespace {

// A device that leaves a selecting key out takes the only such hardware, unless that is a node.
bool Selects(const DeviceConfig& device, const FoundDevice& found) {
  return !device.emulated && std::ranges::all_of(found.keys, [&](const auto& key) {
    const Value& value = device.keys.at(key.first);
    if (!value.is_null())
      return value == key.second ||
             (value.is_text() && std::ranges::count(found.aliases, value.text()) > 0);
    return !found.unconfirmed &&
           std::ranges::none_of(device.type.keys.rows, [&](const Setting& row) {
             return row.identifies && !device.keys.at(row.name).is_null();
           });
  });
}

std::string FreeId(const std::string& stem, std::set<std::string>& taken) {
  std::string id = stem;
  for (int number = 2; !taken.insert(id).second; ++number) id = fmt::format("{}-{}", stem, number);
  return id;
}

std::string SectionFor(const std::string& id, const DeviceType& type, const FoundDevice& found) {
  Section section = {.name = "device", .entries = {{"id", id}, {"type", type.name}}};
  for (const auto& [key, value] : found.keys) section.entries.push_back({key, value});
  if (!found.settings.empty()) section.sections.push_back({.name = "settings"});
  for (const auto& [name, value] : found.settings)
    section.sections[0].entries.push_back({name, value});
  return TomlOf(section);
}

}  // namespace

Discovery DiscoverDevices(const Config& config, bool network) {
  std::set<std::string> taken;
  for (const DeviceConfig& device : config.devices) taken.insert(device.id);
  for (const StageConfig& stage : config.stages) taken.insert(stage.id);
  Discovery discovery;
  for (const DeviceType& type : DeviceTypes()) {
    if (!type.discover) continue;
    const absl::StatusOr<std::vector<FoundDevice>> all = type.discover(network);
    if (!all.ok()) discovery.list.add_warnings(MessageOf(all.status()));
    for (const FoundDevice& found : all.value_or(std::vector<FoundDevice>())) {
      const auto owner = std::ranges::find_if(config.devices, [&](const DeviceConfig& device) {
        return device.type.name == type.name && Selects(device, found);
      });
      v1::DiscoveredDevice& device = *discovery.list.add_devices();
      device.set_configured(owner != config.devices.end());
      device.set_id(device.configured()
                        ? owner->id
                        : FreeId(type.Has(Capability::kImages) ? "camera" : type.name, taken));
      device.set_type(type.name);
      device.set_description(found.description);
      device.set_toml(SectionFor(device.id(), type, found));
      device.set_problem(found.problem);
      device.set_camera(type.IsCamera());
      device.set_unconfirmed(found.unconfirmed);
      std::ranges::move(ReferencesTo(found, type), std::back_inserter(discovery.references));
    }
  }
  return discovery;
}

}  // namespace blinktrack
