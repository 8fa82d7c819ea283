#pragma once

#include <cstdint>
#include <string>

#include "device-backends/base/status.h"

namespace blinktrack {

// HOST:PORT, with an IPv6 host in brackets.
struct Address {
  static absl::StatusOr<Address> Parse(const std::string& text);

  std::string ToString() const;
  // Only 127.x.x.x, ::1 and localhost are: any other name could come to mean anything.
  bool IsLoopback() const;

  std::string host;  // Without brackets.
  uint16_t port = 0;
};

}  // namespace blinktrack
