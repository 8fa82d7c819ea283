// Atomic file replacement: writes a temporary file, syncs it and renames it.
#pragma once

#include <filesystem>

#include "device-backends/base/status.h"

namespace blinktrack {

// Creates the folder if needed. After a power failure, the file is either all old or all new.
// Only its owner may read a `secret` file.
absl::Status WriteAtomically(const std::filesystem::path& path, std::string_view content,
                             bool secret = false);

// Removes the temporary files that an interrupted write left in a folder. No write may be under
// way.
void RemoveDrafts(const std::filesystem::path& folder);

}  // namespace blinktrack
