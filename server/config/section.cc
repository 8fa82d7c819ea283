#include "server/config/section.h"

#include <toml++/toml.h>

#include <algorithm>

#include <cstdlib>
#include "device-backends/base/text.h"
#include "server/config/toml_remedy.h"

namespace blinktrack {
namespace {

constexpr int kMaxIdCharacters = 64;
// The parser recurses, and has no limit of its own for the parts of a key.
constexpr int kMaxNesting = 16;

std::string PlaceIn(const ConfigText& text, const toml::source_region& region) {
  return fmt::format("{}:{}", text.path.string(), std::max(1U, region.begin.line));
}

absl::Status CheckNesting(const ConfigText& text) {
  const std::string_view toml = text.content;
  int brackets = 0;
  int dots = 0;
  for (size_t at = 0; at < toml.size(); ++at) {
    const char letter = toml[at];
    if (letter == '#') at = std::min(toml.find('\n', at), toml.size()) - 1;
    if (letter == '"' || letter == '\'') {
      const std::string quote(toml.substr(at, 3) == std::string(3, letter) ? 3 : 1, letter);
      for (at += quote.size(); at < toml.size() && !toml.substr(at).starts_with(quote); ++at)
        at += toml[at] == '\\' && letter == '"' ? 1 : 0;
      while (quote.size() == 3 && at + 1 < toml.size() && toml[at + 1] == letter) ++at;
    }
    brackets += static_cast<int>(letter == '[' || letter == '{') -
                static_cast<int>(letter == ']' || letter == '}');
    dots = letter == '\n' || letter == ',' || letter == '='
               ? 0
               : dots + static_cast<int>(letter == '.');
    if (std::max(brackets, dots) <= kMaxNesting) continue;
    return Invalid("{}:{}: this is nested more than {} deep.", text.path.string(),
                   1 + std::ranges::count(toml.substr(0, at), '\n'), kMaxNesting);
  }
  return absl::OkStatus();
}

// Dates and tables inside lists become nulls, which no setting accepts.
Value ValueOf(const toml::node& node) {
  if (const auto* flag = node.as_boolean()) return flag->get();
  if (const auto* integer = node.as_integer()) return integer->get();
  if (const auto* number = node.as_floating_point()) return number->get();
  if (const auto* text = node.as_string()) return text->get();
  if (!node.is_array()) return {};
  Value::List list;
  for (const toml::node& item : *node.as_array()) list.push_back(ValueOf(item));
  return list;
}

Section SectionOf(const ConfigText& text, std::string_view name, const toml::table& table) {
  Section section = {
      .name = std::string(name), .place = PlaceIn(text, table.source()), .text = &text};
  for (const auto& [key, node] : table) {
    if (node.is_table()) {
      section.sections.push_back(SectionOf(text, key.str(), *node.as_table()));
    } else if (node.is_array_of_tables()) {
      for (const toml::node& item : *node.as_array()) {
        section.sections.push_back(SectionOf(text, key.str(), *item.as_table()));
        section.sections.back().repeatable = true;
      }
    } else {
      section.entries.push_back(
          {std::string(key.str()), ValueOf(node), PlaceIn(text, key.source())});
    }
  }
  return section;
}

}  // namespace

const Section::Entry* Section::Find(std::string_view key) const {
  const auto entry = std::ranges::find(entries, key, &Entry::key);
  return entry == entries.end() ? nullptr : &*entry;
}

const Section* Section::FindTable(std::string_view key) const {
  const auto table = std::ranges::find(sections, key, &Section::name);
  return table == sections.end() ? nullptr : &*table;
}

const std::string& Section::PlaceOf(std::string_view key) const {
  const Entry* entry = Find(key);
  return entry != nullptr ? entry->place : place;
}

absl::StatusOr<Values> Section::Read(const SettingsTable& table, std::string_view noun,
                                     const std::vector<std::string>& nested) const {
  Values values = table.Defaults();
  for (const Entry& entry : entries) {
    RETURN_IF_ERROR(WithContext(entry.place, table.Check(entry.key, entry.value, noun)));
    values[entry.key] = entry.value;
  }
  for (const Section& section : sections) {
    if (std::ranges::count(nested, section.name) > 0 && !section.repeatable) continue;
    if (const Setting* row = table.Find(section.name)) {
      return Invalid("{}: {} must be {}, not a table.", section.place, row->name, row->Accepts());
    }
    std::vector<std::string> known = table.Names();
    std::ranges::copy_if(nested, std::back_inserter(known),
                         [&](const auto& key) { return table.Find(key) == nullptr; });
    return Invalid("{}: there is no {} {}. {}", section.place, noun, Quoted(section.name),
                   Suggestion(section.name, known));
  }
  if (table.check_together) RETURN_IF_ERROR(WithContext(place, table.check_together(values)));
  return values;
}

absl::StatusOr<Values> Section::ReadInto(SettingsTable table, const Targets& texts,
                                         const Targets& paths) const {
  for (const Targets* targets : {&texts, &paths}) {
    for (const auto& [key, target] : *targets)
      table.rows.push_back({.name = key, .type = SettingType::kText});
  }
  ASSIGN_OR_RETURN(Values values, Read(table, "key"));
  for (const auto& [key, value, where] : entries) {
    if (texts.contains(key)) *texts.at(key) = value.text();
    if (paths.contains(key)) *paths.at(key) = PathOf(value.text());
  }
  return values;
}

std::filesystem::path Section::PathOf(const std::string& path) const {
  std::filesystem::path relative = text->base.value_or(text->path.parent_path()) / path;
  const char* home = std::getenv("HOME");  // NOLINT(concurrency-mt-unsafe): it is only read.
  // A folder that is really called ~ comes first.
  if (std::error_code error;
      !path.starts_with("~/") || home == nullptr || std::filesystem::exists(relative, error))
    return relative;
  return home + path.substr(1);
}

absl::StatusOr<ConfigText> Section::ReadFile(std::string_view key, const std::string& path) const {
  if (text->built_in.contains(path)) return ConfigText{path, text->built_in.at(path)};
  absl::StatusOr<ConfigText> file = ReadConfigFile(PathOf(path == "-" ? "./-" : path));
  if (file.ok()) return file;
  return Invalid("{}: {} To make the file with `blinktrack calibrate`, leave {} out.", PlaceOf(key),
                 MessageOf(file.status()), key);
}

absl::StatusOr<std::string> Section::Id() const {
  const Entry* id = Find("id");
  if (id == nullptr) return Invalid(R"({}: this {} has no id. Add id = "...".)", place, name);
  const auto starts_character = [](unsigned char c) { return (c & 0xc0) != 0x80; };  // In UTF-8.
  const auto is_control = [](unsigned char c) { return c < ' ' || c == 0x7f; };
  if (!id->value.is_text() || id->value.text().empty() ||
      std::ranges::count_if(id->value.text(), starts_character) > kMaxIdCharacters ||
      std::ranges::any_of(id->value.text(), is_control)) {
    return Invalid("{}: id must be 1 to {} printable characters in quotes, not {}.", id->place,
                   kMaxIdCharacters, id->value.ToString());
  }
  return id->value.text();
}

absl::StatusOr<Section> ParseToml(const ConfigText& text) {
  RETURN_IF_ERROR(CheckNesting(text));
  try {
    return SectionOf(text, "", toml::parse(text.content));
  } catch (const toml::parse_error& error) {
    return Invalid(
        "{}: this is not valid TOML: {}{}", PlaceIn(text, error.source()), error.description(),
        TomlRemedy(text.content, error.source().begin.line, error.source().begin.column));
  }
}

}  // namespace blinktrack
