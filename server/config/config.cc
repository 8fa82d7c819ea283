#include "server/config/config.h"

#include <algorithm>
#include <map>

#include "device-backends/base/text.h"
#include "server/config/sections.h"
#include "server/io/line_reader.h"

namespace blinktrack {
namespace {

absl::Status CheckSections(const Section& file, std::span<const StageType> stage_types) {
  std::vector<std::string> known = {"device"};
  for (const StageType& type : stage_types) known.push_back(type.name);
  known.insert(known.end(), {"output", "server", "cluster"});
  for (const Section::Entry& entry : file.entries) {
    if (entry.value == Value(Value::List()) && std::ranges::count(known, entry.key) > 0) continue;
    return Invalid(
        "{}: {} stands outside any section. Put it under [server], a [[device]], a [[wall]], a "
        "[[body]] or an [[output]].",
        entry.place, Quoted(entry.key));
  }
  for (const Section& section : file.sections) {
    if (std::ranges::count(known, section.name) == 0) {
      return Invalid("{}: there is no section {}. {}", section.place, Quoted(section.name),
                     Suggestion(section.name, known));
    }
    if (section.name == "server" || section.name == "cluster") {
      if (section.repeatable)
        return Invalid("{}: write [{}], with one pair of brackets.", section.place, section.name);
    } else if (!section.repeatable) {
      return Invalid("{}: write [[{}]], with two pairs of brackets.", section.place, section.name);
    }
  }
  return absl::OkStatus();
}

// Two devices that select the same hardware: the second to start finds it in use.
void WarnOfSharedHardware(std::span<const Section* const> sections, Config& config) {
  for (size_t second = 0; second < config.devices.size(); ++second) {
    const DeviceConfig& device = config.devices[second];
    for (const Setting& key : device.type.keys.rows) {
      const Value& value = device.keys.at(key.name);
      const auto selects_it_too = [&](const DeviceConfig& other) {
        const bool comparable = other.type.name == device.type.name ||
                                (value.is_text() && value.text().starts_with('/'));
        return comparable && !other.emulated && other.server == device.server &&
               other.keys.contains(key.name) && other.keys.at(key.name) == value;
      };
      if (!key.identifies || value.is_null() || device.emulated) continue;
      const size_t first =
          std::ranges::find_if(config.devices, selects_it_too) - config.devices.begin();
      if (first == second) continue;
      config.warnings.push_back(fmt::format(
          "{}: {} has {} = {}, and so has {} at {}. Only one of them can run.",
          sections[second]->PlaceOf(key.name), Quoted(device.id), key.name, value.ToString(),
          Quoted(config.devices[first].id), sections[first]->PlaceOf(key.name)));
    }
  }
}

absl::Status ReadDevices(std::span<const Section> sections, std::span<const DeviceType> types,
                         const std::map<std::string, std::string>& places_by_id, Config& config) {
  std::vector<const Section*> read;
  for (const Section& section : sections) {
    if (section.name != "device") continue;
    read.push_back(&section);
    ASSIGN_OR_RETURN(config.devices.emplace_back(), ReadDevice(section, types));
    for (const std::string& part : config.devices.back().type.parts) {
      const auto taken = places_by_id.find(config.devices.back().id + "/" + part);
      if (taken == places_by_id.end()) continue;
      return Invalid("{}: the id {} is that of another device's {}. Choose another.", taken->second,
                     Quoted(taken->first), part);
    }
  }
  WarnOfSharedHardware(read, config);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<ConfigText> ReadConfigFile(const std::filesystem::path& path) {
  ASSIGN_OR_RETURN(std::string content, ReadTextFile(path));
  return ConfigText{path, std::move(content)};
}

absl::StatusOr<std::vector<Section>> SectionsOf(Section file,
                                                std::span<const StageType> stage_types) {
  RETURN_IF_ERROR(CheckSections(file, stage_types));
  return std::move(file.sections);
}

absl::StatusOr<std::vector<Section>> SectionsOf(std::span<const ConfigText> texts,
                                                std::span<const StageType> stage_types) {
  std::vector<Section> all;
  for (const ConfigText& text : texts) {
    ASSIGN_OR_RETURN(Section file, ParseToml(text));
    ASSIGN_OR_RETURN(std::vector<Section> sections, SectionsOf(std::move(file), stage_types));
    std::ranges::move(sections, std::back_inserter(all));
  }
  return all;
}

absl::StatusOr<Config> ParseConfig(std::span<const ConfigText> texts,
                                   std::span<const DeviceType> types,
                                   std::span<const StageType> stage_types) {
  ASSIGN_OR_RETURN(const std::vector<Section> sections, SectionsOf(texts, stage_types));
  return ReadConfig(sections, types, stage_types);
}

absl::StatusOr<Config> ReadConfig(std::span<const Section> sections,
                                  std::span<const DeviceType> types,
                                  std::span<const StageType> stage_types) {
  Config config;
  std::map<std::string, std::string> places_by_id;
  for (const Section& section : sections) {
    if (section.name == "server") {
      RETURN_IF_ERROR(ReadServer(section, config.server));
    } else if (section.name == "cluster") {
      RETURN_IF_ERROR(ReadCluster(section, config.cluster));
    } else if (section.name == "output") {
      ASSIGN_OR_RETURN(config.outputs.emplace_back(), ReadOutput(section));
    } else {
      ASSIGN_OR_RETURN(const std::string id, section.Id());
      if (const auto [first, fresh] = places_by_id.emplace(id, section.PlaceOf("id")); !fresh) {
        return Invalid("{}: the id {} is also used at {}. Choose another.", section.PlaceOf("id"),
                       Quoted(id), first->second);
      }
    }
  }

  for (const auto& [id, place] : places_by_id) {
    if (id != "devices" && !id.starts_with("blinktrack.v1.")) continue;
    config.warnings.push_back(fmt::format(
        "{}: health checks cannot ask for the id {}, which means more to them. Choose another.",
        place, Quoted(id)));
  }
  RETURN_IF_ERROR(ReadDevices(sections, types, places_by_id, config));
  for (const Section& section : sections) {
    const auto type = std::ranges::find(stage_types, section.name, &StageType::name);
    if (type == stage_types.end()) continue;
    ASSIGN_OR_RETURN(
        config.stages.emplace_back(),
        ReadStage(section, *type, config.devices, /*clustered=*/!config.cluster.nats.empty()));
    for (const StageConfig& earlier : std::span(config.stages).first(config.stages.size() - 1)) {
      if (earlier.type != &*type || !type->conflict) continue;
      if (const std::string doubt = type->conflict(config.stages.back(), earlier); !doubt.empty())
        config.warnings.push_back(fmt::format("{}: {}", section.place, doubt));
    }
  }
  return config;
}

}  // namespace blinktrack
