// Reads text as editors save it.
#pragma once

#include <optional>
#include <string>

namespace blinktrack::cli {

// Takes UTF-8, or UTF-16 with a byte-order mark, as Windows writes it. Returns nothing for other
// bytes.
std::optional<std::string> Utf8Of(std::string bytes);

}  // namespace blinktrack::cli
