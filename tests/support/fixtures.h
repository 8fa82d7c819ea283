// Helpers for all C++ tests: hex bytes, configurations, waiting, and temporary folders.
#pragma once

#include <chrono>
#include <filesystem>
#include <ostream>
#include <string>
#include <thread>

#include "server/config/config.h"

namespace blinktrack::test {

using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)

// Bytes from pairs of hex digits, with any spaces between them.
Bytes Hex(std::string text);
std::string HexOf(ByteSpan bytes);

// The time `seconds` after the Unix epoch.
inline Time At(double seconds) { return Time(FromSeconds(seconds)); }

absl::StatusOr<Config> TryConfig(const std::string& toml);
Config ConfigOf(const std::string& toml);

// Waits until the condition holds, and returns false after 20 s.
bool Eventually(const auto& condition) {
  for (const Time limit = Now() + 20s; Now() < limit; std::this_thread::sleep_for(2ms)) {
    if (condition()) return true;
  }
  return false;
}

class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }
  // Returns the file's path.
  std::string Write(const std::string& name, std::string_view content) const;
  std::string Read(const std::string& name) const;

 private:
  std::filesystem::path path_;
};

}  // namespace blinktrack::test

namespace blinktrack {
inline void PrintTo(const Value& value, std::ostream* out) { *out << value.ToString(); }
}  // namespace blinktrack
