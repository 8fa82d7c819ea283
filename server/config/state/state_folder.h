// The directory where the server saves what is changed at run time, as plain files in a subfolder
// for each source. With an empty path, nothing is saved.
#pragma once

#include <filesystem>
#include <optional>

#include "server/config/config.h"
#include "server/io/unique_fd.h"

namespace blinktrack {

class StateFolder {
 public:
  explicit StateFolder(std::filesystem::path path = {}) : path_(std::move(path)) {}

  // The default state folder, unique to this configuration file, or to having none. Empty if the
  // user has no home.
  static std::filesystem::path DefaultFor(const std::filesystem::path& config);

  bool empty() const { return path_.empty(); }
  // Empty if nothing is saved. An empty source means the top of the folder.
  std::filesystem::path PathOf(const std::string& source, const std::string& name) const;

  // Locks a source's folder against other servers (flock) while the result lives. Fails with
  // ALREADY_EXISTS if another holds the lock, and with another code if the folder cannot be made.
  // It also removes the drafts that a crash has left there.
  absl::StatusOr<UniqueFd> Claim(const std::string& source) const;

  absl::StatusOr<std::optional<ConfigText>> Read(const std::string& source,
                                                 const std::string& name) const;
  absl::Status Write(const std::string& source, const std::string& name, std::string_view content,
                     bool secret = false) const;
  // Renames a file, if it exists, to an unused backup name (NAME.old, NAME.old2, ...).
  absl::Status SetAside(const std::string& source, const std::string& name) const;

 private:
  std::filesystem::path path_;
};

}  // namespace blinktrack
