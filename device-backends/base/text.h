// Wording for error messages.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace blinktrack {

// Someone else's text made safe for one line of a log: in quotes, escaped and cut short.
std::string Quoted(std::string_view text);

// "a, b and c", or with another last word.
std::string Listed(std::span<const std::string> items, std::string_view last_word = "and");

// The sentence that follows an unknown name: the likely spelling, or else all the known names.
std::string Suggestion(std::string_view unknown, std::span<const std::string> known);

}  // namespace blinktrack
