#pragma once

#include "device-backends/c120/protocol.h"
#include "device-backends/core/settings.h"

namespace blinktrack::c120 {

SettingsTable Settings();
Configuration ConfigurationOf(const Values& settings);

}  // namespace blinktrack::c120
