#include "server/io/unix_socket.h"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <cstring>
#include <system_error>

#include "device-backends/base/text.h"

namespace blinktrack {
namespace {

constexpr size_t kMaxSocketPathBytes = sizeof(sockaddr_un::sun_path) - 1;

UniqueFd NewUnixSocket() {
  return UniqueFd(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
}

}  // namespace

absl::Status CheckSocketPath(const std::string& path) {
  if (path.starts_with('/') && path.size() <= kMaxSocketPathBytes &&
      path.find('\0') == std::string::npos)
    return absl::OkStatus();
  return Invalid("{} cannot be a socket. Give an absolute path of up to {} bytes.", Quoted(path),
                 kMaxSocketPathBytes);
}

absl::StatusOr<UniqueFd> ListenOnSocketFile(const std::string& path) {
  RETURN_IF_ERROR(CheckSocketPath(path));
  const auto failure = [&](const std::string& cause) {
    return absl::UnavailableError(fmt::format("cannot listen on unix:{}: {}.", path, cause));
  };
  sockaddr_un file = {AF_UNIX};
  path.copy(file.sun_path, kMaxSocketPathBytes);
  const auto* address = reinterpret_cast<const sockaddr*>(&file);
  if (struct stat found{}; lstat(path.c_str(), &found) == 0) {
    if (!S_ISSOCK(found.st_mode)) return failure("a file of another kind is there");
    if (connect(NewUnixSocket().get(), address, sizeof file) == 0 || errno != ECONNREFUSED)
      return failure("another server is using it");
    unlink(path.c_str());
  }
  UniqueFd listener = NewUnixSocket();
  if (bind(listener.get(), address, sizeof file) != 0 || chmod(path.c_str(), 0666) != 0 ||
      listen(listener.get(), SOMAXCONN) != 0)
    return failure(std::generic_category().message(errno));
  return listener;
}

std::string SocketFileOf(int socket) {
  sockaddr_un local{};
  socklen_t size = sizeof local;
  getsockname(socket, reinterpret_cast<sockaddr*>(&local), &size);
  if (local.sun_family != AF_UNIX) return "";
  return {local.sun_path, strnlen(local.sun_path, sizeof local.sun_path)};
}

}  // namespace blinktrack
