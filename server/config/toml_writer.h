// Writes sections as TOML.
#pragma once

#include <string>

#include "server/config/section.h"

namespace blinktrack {

// Text is quoted and escaped. TOML has no null, so the value must hold none.
std::string TomlOf(const Value& value);

// A [[section]], with its id and type first, and its subsections as inline tables.
std::string TomlOf(const Section& section);

}  // namespace blinktrack
