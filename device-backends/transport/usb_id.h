// A USB vendor and product ID.
#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <string>

namespace blinktrack {

struct UsbId {
  uint16_t vendor;
  uint16_t product;

  std::string ToString() const { return fmt::format("{:04x}:{:04x}", vendor, product); }
  bool operator==(const UsbId&) const = default;
};

}  // namespace blinktrack
