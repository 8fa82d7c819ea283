// A network address, written HOST:PORT, with an IPv6 host in brackets, or a socket file,
// written unix:PATH.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "device-backends/base/status.h"

namespace blinktrack {

struct Address {
  static absl::StatusOr<Address> Parse(const std::string& text);

  // Addresses with commas between them, of which any may be a socket file.
  static absl::StatusOr<std::vector<Address>> ParseList(const std::string& text);

  std::string ToString() const;
  // True only for a socket file, 127.x.x.x, ::1 and localhost, since any other name could resolve
  // to anything.
  bool IsLoopback() const;

  std::string host;  // Without brackets.
  uint16_t port = 0;
  std::string socket_file;  // Instead of the host and the port.
};

}  // namespace blinktrack
