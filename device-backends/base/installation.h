#pragma once

#include <filesystem>

namespace blinktrack {

// The folder above the running program's own, under which its modules and the console are.
inline std::filesystem::path InstallationPrefix() {
  std::error_code unknown;
  return std::filesystem::read_symlink("/proc/self/exe", unknown).parent_path().parent_path();
}

}  // namespace blinktrack
