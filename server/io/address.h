// A network address, written HOST:PORT, with an IPv6 host in brackets.
#pragma once

#include <cstdint>
#include <string>

#include "device-backends/base/status.h"

namespace blinktrack {

struct Address {
  static absl::StatusOr<Address> Parse(const std::string& text);

  std::string ToString() const;
  // True only for 127.x.x.x, ::1 and localhost, since any other name could resolve to anything.
  bool IsLoopback() const;

  std::string host;  // Without brackets.
  uint16_t port = 0;
};

}  // namespace blinktrack
