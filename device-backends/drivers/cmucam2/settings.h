#pragma once

#include "device-backends/core/settings.h"

namespace blinktrack::cmucam2 {

const SettingsTable& Settings();

// The colour box's settings, in the order that TC takes them.
inline constexpr std::array kColourBounds = {"red_min",   "red_max",  "green_min",
                                             "green_max", "blue_min", "blue_max"};

// A row that chooses a channel, of which green is the default. `all` comes first if it is allowed.
Setting ChannelSetting(std::string name, bool all, std::string help);

}  // namespace blinktrack::cmucam2
