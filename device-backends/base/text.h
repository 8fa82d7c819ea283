// Text formatting for error messages.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace blinktrack {

// Makes untrusted text safe for one line of a log: quoted, escaped and truncated.
std::string Quoted(std::string_view text);

// Joins the items as "a, b and c", with `last_word` before the last.
std::string Listed(std::span<const std::string> items, std::string_view last_word = "and");

// A hint for an unknown name: the nearest known one by edit distance, or all of them if none is
// near.
std::string Suggestion(std::string_view unknown, std::span<const std::string> known);

}  // namespace blinktrack
