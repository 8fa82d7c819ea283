// The colours of laser pointers that a colour camera can tell apart.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace blinktrack {

enum class LaserColour : uint8_t { kRed, kGreen, kBlue };

// The names in the configuration, in the enum's order.
inline constexpr std::array<std::string_view, 3> kLaserColourNames = {"red", "green", "blue"};

}  // namespace blinktrack
