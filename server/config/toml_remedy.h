// Advice on the usual slips in TOML, whose parser says only what it expected.
#pragma once

#include <string>
#include <string_view>

namespace blinktrack {

// Takes the place of a syntax error, counted from 1 in characters. Returns a full stop and a
// sentence that says what to write there, or nothing. It repeats no text that could be a secret.
std::string TomlRemedy(std::string_view toml, size_t line, size_t column);

}  // namespace blinktrack
