#pragma once

#include <filesystem>
#include <optional>

#include "server/config/config.h"
#include "server/io/unique_fd.h"

namespace blinktrack {

// Where the server keeps what is changed at run time: a folder for each source, with plain files in
// it. Without a path it keeps nothing.
class StateFolder {
 public:
  explicit StateFolder(std::filesystem::path path = {}) : path_(std::move(path)) {}

  // The usual folder for a configuration file, which no other file shares. It is empty for a user
  // who has no home.
  static std::filesystem::path DefaultFor(const std::filesystem::path& config);

  // Empty if nothing is kept.
  std::filesystem::path PathOf(const std::string& source, const std::string& name) const;

  // Keeps other servers out of a source's folder while the result lives. It is ALREADY_EXISTS if
  // one is there first, and another error if the folder cannot be made.
  absl::StatusOr<UniqueFd> Claim(const std::string& source) const;

  absl::StatusOr<std::optional<ConfigText>> Read(const std::string& source,
                                                 const std::string& name) const;
  absl::Status Write(const std::string& source, const std::string& name,
                     std::string_view content) const;
  // Renames a file, if it is there, to a name that is free and that the server never reads.
  absl::Status SetAside(const std::string& source, const std::string& name) const;

 private:
  std::filesystem::path path_;
};

}  // namespace blinktrack
