#include "server/io/atomic_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <regex>

namespace blinktrack {
namespace {

// Returns 0 or an errno.
int WriteAndClose(int fd, std::string_view content, bool secret) {
  int error = fchmod(fd, secret ? 0600 : 0644) == 0 ? 0 : errno;
  while (error == 0 && !content.empty()) {
    const ssize_t written = write(fd, content.data(), content.size());
    if (written > 0) content.remove_prefix(written);
    if (written < 0 && errno != EINTR) error = errno;
  }
  if (error == 0 && fsync(fd) != 0) error = errno;
  if (close(fd) != 0 && error == 0) error = errno;
  return error;
}

// Release 0.1.0 added only six random letters and digits. Six small letters or six digits are far
// more likely to be a person's own copy, as in settings.json.backup.
bool IsDraft(const std::string& name) {
  static const std::regex kDraft(
      R"(.+\.(json|csv)\.(draft-|(?![a-z]{6}|\d{6}|old|bak))[A-Za-z\d]{6})");
  return std::regex_match(name, kDraft);
}

}  // namespace

absl::Status WriteAtomically(const std::filesystem::path& path, std::string_view content,
                             bool secret) {
  const auto failure = [&](int error) {
    return absl::FailedPreconditionError(
        fmt::format("cannot write {}: {}. Give the server a --state-dir that it can write to.",
                    path.string(), std::generic_category().message(error)));
  };
  if (std::error_code error;
      !std::filesystem::create_directories(path.parent_path(), error) && error)
    return failure(error.value());
  std::string temp_path = path.string() + ".draft-XXXXXX";
  const int fd = mkostemp(temp_path.data(), O_CLOEXEC);
  if (fd < 0) return failure(errno);
  int error = WriteAndClose(fd, content, secret);
  if (error == 0 && rename(temp_path.c_str(), path.c_str()) != 0) error = errno;
  if (error != 0) {
    unlink(temp_path.c_str());
    return failure(error);
  }
  // The rename is durable only once the folder is synced too.
  if (const int folder = open(path.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
      folder >= 0) {
    fsync(folder);
    close(folder);
  }
  return absl::OkStatus();
}

void RemoveDrafts(const std::filesystem::path& folder) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    if (IsDraft(entry.path().filename())) unlink(entry.path().c_str());
  }
}

}  // namespace blinktrack
