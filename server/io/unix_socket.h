// Listens on a socket file, for clients on this machine.
#pragma once

#include <string>

#include "device-backends/base/status.h"
#include "server/io/unique_fd.h"

namespace blinktrack {

absl::Status CheckSocketPath(const std::string& path);

// Returns a non-blocking socket that listens. It replaces a socket file that a server left behind,
// and nothing else. As on loopback, every user who can reach the file may connect.
absl::StatusOr<UniqueFd> ListenOnSocketFile(const std::string& path);

// Empty unless the socket is bound to a file, or was accepted from one that is.
std::string SocketFileOf(int socket);

}  // namespace blinktrack
