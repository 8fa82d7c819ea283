// Loads the parts of the server that are shared libraries of their own, because what they link is
// large and seldom needed.
#pragma once

#include <string_view>

#include "device-backends/base/status.h"

namespace blinktrack {

// Returns the address of a symbol in lib/blinktrack/NAME.so, which stays loaded. The error is the
// dynamic linker's.
absl::StatusOr<void*> LoadModuleSymbol(std::string_view name, const char* symbol);

}  // namespace blinktrack
