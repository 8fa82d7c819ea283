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
        "{}: {} stands outside any section. Put it under [server], a [[device]], a [[wall]] or an "
        "[[output]].",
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

}  // namespace

absl::StatusOr<ConfigText> ReadConfigFile(const std::filesystem::path& path) {
  ASSIGN_OR_RETURN(std::string content, ReadTextFile(path));
  return ConfigText{path, std::move(content)};
}

absl::StatusOr<Config> ParseConfig(std::span<const ConfigText> texts,
                                   std::span<const DeviceType> types,
                                   std::span<const StageType> stage_types) {
  Config config;
  std::vector<Section> sections;
  std::map<std::string, std::string> places_by_id;
  for (const ConfigText& text : texts) {
    ASSIGN_OR_RETURN(Section file, ParseToml(text));
    RETURN_IF_ERROR(CheckSections(file, stage_types));
    for (Section& section : file.sections) {
      if (section.name == "server") {
        RETURN_IF_ERROR(ReadServer(section, config.server));
        continue;
      }
      if (section.name == "cluster") {
        RETURN_IF_ERROR(ReadCluster(section, config.cluster));
        continue;
      }
      if (section.name == "output") {
        ASSIGN_OR_RETURN(config.outputs.emplace_back(), ReadOutput(section));
        continue;
      }
      ASSIGN_OR_RETURN(const std::string id, section.Id());
      if (const auto [first, fresh] = places_by_id.emplace(id, section.PlaceOf("id")); !fresh) {
        return Invalid("{}: the id {} is also used at {}. Choose another.", section.PlaceOf("id"),
                       Quoted(id), first->second);
      }
      sections.push_back(std::move(section));
    }
  }

  for (const Section& section : sections) {
    if (section.name != "device") continue;
    ASSIGN_OR_RETURN(config.devices.emplace_back(), ReadDevice(section, types));
    for (const std::string& part : config.devices.back().type.parts) {
      const auto taken = places_by_id.find(config.devices.back().id + "/" + part);
      if (taken == places_by_id.end()) continue;
      return Invalid("{}: the id {} is that of another device's {}. Choose another.", taken->second,
                     Quoted(taken->first), part);
    }
  }
  for (const Section& section : sections) {
    const auto type = std::ranges::find(stage_types, section.name, &StageType::name);
    if (type == stage_types.end()) continue;
    ASSIGN_OR_RETURN(
        config.stages.emplace_back(),
        ReadStage(section, *type, config.devices, /*clustered=*/!config.cluster.nats.empty()));
  }
  return config;
}

}  // namespace blinktrack
