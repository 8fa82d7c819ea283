// The CMUcam2's settings table.
#pragma once

#include "device-backends/core/settings.h"

namespace blinktrack::cmucam2 {

const SettingsTable& Settings();

// The colour box's settings, in the order that TC takes them.
inline constexpr std::array kColourBounds = {"red_min",   "red_max",  "green_min",
                                             "green_max", "blue_min", "blue_max"};

// A choice of colour channel. The default is green, or "all" if `all` allows that choice.
Setting ChannelSetting(std::string name, bool all, std::string help);

}  // namespace blinktrack::cmucam2
