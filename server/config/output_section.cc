// Reads one [[output]].
#include "device-backends/base/status.h"
#include "device-backends/base/text.h"
#include "server/config/sections.h"

namespace blinktrack {
namespace {

constexpr size_t kMaxTuioNameBytes = 128;
constexpr size_t kMaxOutputSources = 32;

SettingsTable OutputKeys(const std::string& type) {
  const auto text = [](const char* name, const char* initial) {
    return Setting{.name = name, .type = SettingType::kText, .initial = initial};
  };
  const auto length = [](const char* name) {
    return Setting{.name = name, .type = SettingType::kNumber, .range = {0.001, 1e6}, .unit = "m"};
  };
  SettingsTable keys = {{text("type", ""), text("source", ""), text("server", "")}};
  if (type == "vrpn") {
    keys.rows.insert(keys.rows.end(), {text("listen", "127.0.0.1:3883"), length("wall_width"),
                                       length("wall_height")});
  } else {
    const std::map<std::string, const char*> usual = {{"tuio", "127.0.0.1:3333"},
                                                      {"opentrack", "127.0.0.1:4242"},
                                                      {"osc", "127.0.0.1:9000"},
                                                      {"dtrack", "127.0.0.1:5000"}};
    keys.rows.push_back(text("to", usual.at(type)));
  }
  if (type == "osc" || type == "dtrack")
    keys.rows.push_back(
        {.name = "sources", .type = SettingType::kTextList, .initial = Value::List()});
  if (type == "dtrack") keys.rows.push_back(Choice("axes", {"normal", "powerwall"}, ""));
  if (type == "tuio")
    keys.rows.insert(keys.rows.end(), {Choice("version", {"1.1", "2.0"}, ""), text("name", "")});
  if (type == "opentrack") keys.rows.push_back(Choice("signs", {"blinktrack", "opentrack"}, ""));
  return keys;
}

absl::StatusOr<std::vector<std::string>> SourcesOf(const Section& section, const Values& keys) {
  std::vector<std::string> sources;
  if (keys.contains("sources")) sources = keys.at("sources").texts();
  if (sources.size() > kMaxOutputSources)
    return Invalid("{}: an output may have {} sources.", section.PlaceOf("sources"),
                   kMaxOutputSources);
  for (const std::string& source : sources) {
    if (std::ranges::count(sources, source) > 1)
      return Invalid("{}: sources has {} twice.", section.PlaceOf("sources"), Quoted(source));
  }
  if (keys.at("source").text().empty()) return sources;
  if (sources.empty()) return std::vector{keys.at("source").text()};
  return Invalid("{}: give source or sources, not both.", section.PlaceOf("sources"));
}

}  // namespace

absl::StatusOr<OutputConfig> ReadOutput(const Section& section) {
  const std::vector<std::string> types = {"tuio", "vrpn", "opentrack", "osc", "dtrack"};
  const Section::Entry* entry = section.Find("type");
  if (entry == nullptr)
    return Invalid("{}: this output has no type. Add one: {}.", section.place, Listed(types, "or"));
  const std::string type = entry->value.is_text() ? entry->value.text() : entry->value.ToString();
  if (std::ranges::count(types, type) == 0)
    return Invalid("{}: there is no output type {}. {}", entry->place, Quoted(type),
                   Suggestion(type, types));

  // People often write the version as a number.
  Section quoted = section;
  for (Section::Entry& each : quoted.entries) {
    if (each.key == "version" && each.value == Value(1.1)) each.value = "1.1";
    if (each.key == "version" && each.value == Value(2)) each.value = "2.0";
  }
  ASSIGN_OR_RETURN(const Values keys, quoted.Read(OutputKeys(type), "key"));
  if (keys.contains("name") && keys.at("name").text().size() > kMaxTuioNameBytes)
    return Invalid("{}: name may have {} bytes.", section.PlaceOf("name"), kMaxTuioNameBytes);
  ASSIGN_OR_RETURN(std::vector<std::string> sources, SourcesOf(section, keys));
  return OutputConfig{type, section.place, keys.at("server").text(), keys, std::move(sources)};
}

}  // namespace blinktrack
