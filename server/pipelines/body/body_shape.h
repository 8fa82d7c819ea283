// The shapes that a body's LEDs may have.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "device-backends/base/status.h"
#include "device-backends/core/observations.h"

namespace blinktrack {

inline constexpr int kMinBodyLeds = 3;
inline constexpr int kMaxBodyLeds = 16;

// By name. Each has its origin between the wearer's eyes.
const std::map<std::string, std::vector<Vec3>>& BodyPresets();

// Refuses LEDs that coincide, lie in a line, or look the same after a turn.
absl::Status CheckBodyShape(std::span<const Vec3> places);

}  // namespace blinktrack
