#include "tests/support/fixtures.h"

#include <fmt/format.h>

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "absl/strings/escaping.h"
#include "device-backends/device_types.h"

namespace blinktrack::test {

Bytes Hex(std::string text) {
  std::erase(text, ' ');
  const std::string bytes = absl::HexStringToBytes(text);
  return {bytes.begin(), bytes.end()};
}

std::string HexOf(ByteSpan bytes) { return fmt::format("{:02x}", fmt::join(bytes, " ")); }

absl::StatusOr<Config> TryConfig(const std::string& toml) {
  const ConfigText text = {"room.toml", toml};
  return ParseConfig(std::span(&text, 1), DeviceTypes());
}

Config ConfigOf(const std::string& toml) {
  absl::StatusOr<Config> config = TryConfig(toml);
  if (!config.ok()) throw std::invalid_argument(MessageOf(config.status()));
  return *std::move(config);
}

ScratchFolder::ScratchFolder() {
  std::string name = std::filesystem::temp_directory_path() / "blinktrack-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("no scratch folder");
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string ScratchFolder::Write(const std::string& name, std::string_view content) const {
  std::ofstream(path_ / name, std::ios::binary) << content;
  return path_ / name;
}

std::string ScratchFolder::Read(const std::string& name) const {
  std::ostringstream content;
  content << std::ifstream(path_ / name, std::ios::binary).rdbuf();
  return content.str();
}

}  // namespace blinktrack::test
