// Locates the files that are installed with the program.
#pragma once

#include <filesystem>

namespace blinktrack {

// The parent of the executable's folder. The modules and the console are installed under it.
inline std::filesystem::path InstallationPrefix() {
  std::error_code unknown;
  return std::filesystem::read_symlink("/proc/self/exe", unknown).parent_path().parent_path();
}

}  // namespace blinktrack
