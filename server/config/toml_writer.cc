#include "server/config/toml_writer.h"

#include <fmt/ranges.h>

#include <algorithm>

namespace blinktrack {
namespace {

// The keys have been checked against a table, so none needs quotes.
std::vector<std::string> AssignmentsOf(const Section& section) {
  std::vector<Section::Entry> entries = section.entries;
  std::erase_if(entries, [](const Section::Entry& entry) { return entry.value.is_null(); });
  std::ranges::stable_sort(entries, {}, [](const Section::Entry& entry) {
    return entry.key == "id" ? 0 : entry.key == "type" ? 1 : 2;
  });
  std::vector<std::string> lines;
  lines.reserve(entries.size() + section.sections.size());
  for (const Section::Entry& entry : entries)
    lines.push_back(fmt::format("{} = {}", entry.key, TomlOf(entry.value)));
  for (const Section& table : section.sections)
    lines.push_back(
        fmt::format("{} = {{ {} }}", table.name, fmt::join(AssignmentsOf(table), ", ")));
  return lines;
}

}  // namespace

std::string TomlOf(const Value& value) {
  if (value.is_flag()) return value.flag() ? "true" : "false";
  if (value.is_number()) return fmt::format("{}", value.number());
  if (value.is_text()) {
    std::string quoted = "\"";
    for (const char letter : value.text()) {
      if (letter == '"' || letter == '\\') quoted += '\\';
      const bool is_control = static_cast<unsigned char>(letter) < ' ' || letter == 0x7f;
      quoted += is_control ? fmt::format("\\u{:04x}", int{letter}) : std::string(1, letter);
    }
    return quoted + '"';
  }

  std::vector<std::string> items;
  for (const Value& item : value.list()) items.push_back(TomlOf(item));
  return fmt::format("[{}]", fmt::join(items, ", "));
}

std::string TomlOf(const Section& section) {
  return fmt::format("[[{}]]\n{}\n", section.name, fmt::join(AssignmentsOf(section), "\n"));
}

}  // namespace blinktrack
