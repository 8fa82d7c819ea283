// Text for error messages, and percent-encoding.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace blinktrack {

// Makes untrusted text safe for one line of a log: quoted, escaped and truncated.
std::string Quoted(std::string_view text);

// Replaces each byte that is not printable ASCII, since a device's text must be valid in the API.
std::string AsciiOf(std::string text);

// Joins the items as "a, b and c", with `last_word` before the last.
std::string Listed(std::span<const std::string> items, std::string_view last_word = "and");

// A hint for an unknown name: the nearest known one by edit distance, or all of them if none is
// near.
std::string Suggestion(std::string_view unknown, std::span<const std::string> known);

// The names or IDs of some items, as `Listed` and `Suggestion` take them.
std::vector<std::string> NamesOf(const auto& items, auto name_of) {
  std::vector<std::string> names;
  names.reserve(std::size(items));
  for (const auto& item : items) names.emplace_back(std::invoke(name_of, item));
  return names;
}

// Writes each byte that `is_plain` refuses as %XX, as in a URL.
std::string PercentEncoded(std::string_view text, bool (*is_plain)(unsigned char));
// A % without two hex digits after it stays as it is.
std::string PercentDecoded(std::string_view text);

}  // namespace blinktrack
