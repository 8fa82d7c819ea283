#include "server/config/toml_remedy.h"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace blinktrack {
namespace {

constexpr size_t kMaxRepeatedBytes = 40;

std::string_view LineOf(std::string_view text, size_t number) {
  for (; number > 1 && !text.empty(); --number)
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  return text.substr(0, text.find('\n'));
}

size_t OffsetOf(std::string_view line, size_t column) {
  size_t offset = 0;
  for (; offset < line.size(); ++offset) {
    if ((line[offset] & 0xc0) != 0x80 && column-- <= 1) break;
  }
  return offset;
}

std::string_view WithoutIndent(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(" \t"), text.size()));
}

std::string RemedyFor(std::string_view value) {
  const std::string word(value.substr(0, value.find_first_of(" \t,]}#")));
  const std::string lower = absl::AsciiStrToLower(word);
  if (lower == "true" || lower == "false")
    return word == lower ? "" : fmt::format("Write {} in lower case.", lower);
  if (std::ranges::count(std::array{"yes", "no", "on", "off"}, lower) > 0)
    return fmt::format(R"(Write true or false, or put text in quotes, as in "{}".)", lower);
  if (std::ranges::any_of(std::array{"“", "”", "‘", "’", "„", "«", "`"},
                          [&](const char* quote) { return value.starts_with(quote); }))
    return R"(Use straight quotes, as in "left", and not curly ones.)";
  if (word.starts_with('"'))
    return value.find('\\') != std::string_view::npos
               ? "Write each backslash twice, or use 'single quotes'."
               : R"(Put text between two straight quotes, as in "left".)";
  if (word.empty() || word.starts_with('\'')) return "";
  if (word.starts_with('{')) return "Write { KEY = VALUE }, with = and not a colon.";
  const std::string number =
      word.substr(0, word.find_last_not_of("abcdefghijklmnopqrstuvwxyzH%") + 1);
  if (!number.empty() && number.find_first_not_of("0123456789.+-") == std::string::npos &&
      std::ranges::count(number, '.') < 2)
    return "Write a number as in 150 or 0.5, with no unit, and put text in quotes.";
  const bool repeatable = word.size() <= kMaxRepeatedBytes &&
                          word.find_first_of("@?") == std::string::npos &&
                          std::ranges::all_of(word, absl::ascii_isgraph);
  return fmt::format(R"(Put text in quotes, as in "{}".)", repeatable ? word : "left");
}

}  // namespace

std::string TomlRemedy(std::string_view toml, size_t line, size_t column) {
  const std::string_view text = LineOf(toml, line);
  const std::string_view before = text.substr(0, OffsetOf(text, column));
  if (text.find('=') == std::string_view::npos && !text.starts_with('[')) {
    const std::string_view above = toml.substr(0, text.data() - toml.data());
    const bool in_array = std::ranges::count(above, '[') > std::ranges::count(above, ']');
    const std::string remedy =
        in_array ? RemedyFor(WithoutIndent(text.substr(before.find_last_of(',') + 1)))
                 : "Write KEY = VALUE, with text in quotes.";
    return remedy.empty() ? "" : ". " + remedy;
  }
  const size_t mark = before.find_last_of("=[,");
  if (mark == std::string_view::npos || before.find('=') == std::string_view::npos) return "";
  const std::string remedy = RemedyFor(WithoutIndent(text.substr(mark + 1)));
  return remedy.empty() ? "" : ". " + remedy;
}

}  // namespace blinktrack
