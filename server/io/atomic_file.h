#pragma once

#include <filesystem>

#include "device-backends/base/status.h"

namespace blinktrack {

// Replaces a file, and makes its folder if need be. Whenever the power fails, the file is whole:
// either the old one or the new.
absl::Status WriteAtomically(const std::filesystem::path& path, std::string_view content);

}  // namespace blinktrack
