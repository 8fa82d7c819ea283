#include "server/config/state/state_folder.h"

#include <absl/strings/ascii.h>
#include <fcntl.h>
#include <sys/file.h>

#include <cstdlib>

#include <climits>
#include "device-backends/base/text.h"
#include "server/io/atomic_file.h"

namespace blinktrack {
namespace {

// FNV-1a, which unlike std::hash is the same in every release.
uint32_t StableHashOf(const std::string& text) {
  uint32_t hash = 2166136261;
  for (const unsigned char byte : text) hash = (hash ^ byte) * 16777619;
  return hash;
}

// Percent-encodes an ID, so that it is one safe path component. A name that is too long for a file
// system is cut, and ends in a hash.
std::string FolderNameOf(const std::string& id) {
  std::string name = PercentEncoded(
      id, [](unsigned char c) { return absl::ascii_isalnum(c) || c == '-' || c == '_'; });
  if (name.size() <= NAME_MAX) return name;
  return fmt::format("{}~{:08x}", name.substr(0, NAME_MAX - 9), StableHashOf(id));
}

std::filesystem::path PathInEnvironment(const char* variable) {
  const char* value = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe): before any thread.
  return value != nullptr && *value == '/' ? value : "";
}

bool PathExists(const std::filesystem::path& path) {
  std::error_code error;
  return std::filesystem::symlink_status(path, error).type() !=
         std::filesystem::file_type::not_found;
}

}  // namespace

std::filesystem::path StateFolder::DefaultFor(const std::filesystem::path& config) {
  std::filesystem::path root = PathInEnvironment("XDG_STATE_HOME");
  if (const std::filesystem::path home = PathInEnvironment("HOME"); root.empty() && !home.empty())
    root = home / ".local/state";
  if (root.empty()) return {};
  if (config.empty()) return root / "blinktrack/default";
  std::error_code error;
  const std::string whole = std::filesystem::absolute(config, error).lexically_normal();
  return root / "blinktrack" /
         fmt::format("{}-{:08x}", FolderNameOf(config.stem().string().substr(0, 40)),
                     StableHashOf(whole));
}

std::filesystem::path StateFolder::PathOf(const std::string& source,
                                          const std::string& name) const {
  return path_.empty() ? path_ : path_ / FolderNameOf(source) / name;
}

absl::StatusOr<UniqueFd> StateFolder::Claim(const std::string& source) const {
  if (path_.empty()) return UniqueFd();
  const std::filesystem::path folder = path_ / FolderNameOf(source);
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  UniqueFd claim(error ? -1 : open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (claim.get() < 0) {
    return absl::FailedPreconditionError(fmt::format(
        "no change will be saved in {}: {}. Give the server a --state-dir that it can write to.",
        folder.string(), error ? error.message() : std::generic_category().message(errno)));
  }
  // On a file system that does not support locks, the folder is used unlocked.
  if (flock(claim.get(), LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) {
    RemoveDrafts(folder);
    return claim;
  }
  return absl::AlreadyExistsError(fmt::format(
      "another server keeps its state in {}, and each would overwrite the other's. Stop "
      "it, or give this one another --state-dir.",
      folder.string()));
}

absl::StatusOr<std::optional<ConfigText>> StateFolder::Read(const std::string& source,
                                                            const std::string& name) const {
  if (path_.empty() || !PathExists(PathOf(source, name))) return std::nullopt;
  return ReadConfigFile(PathOf(source, name));
}

absl::Status StateFolder::Write(const std::string& source, const std::string& name,
                                std::string_view content, bool secret) const {
  return path_.empty() ? absl::OkStatus() : WriteAtomically(PathOf(source, name), content, secret);
}

absl::Status StateFolder::SetAside(const std::string& source, const std::string& name) const {
  const std::filesystem::path path = PathOf(source, name);
  if (path_.empty() || !PathExists(path)) return absl::OkStatus();
  std::error_code error;
  std::string aside = path.string() + ".old";
  for (int number = 2; std::filesystem::exists(aside, error); ++number)
    aside = fmt::format("{}.old{}", path.string(), number);
  std::filesystem::rename(path, aside, error);
  if (!error) return absl::OkStatus();
  return absl::FailedPreconditionError(
      fmt::format("cannot move {} aside: {}.", path.string(), error.message()));
}

}  // namespace blinktrack
