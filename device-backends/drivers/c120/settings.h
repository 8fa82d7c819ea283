// The C120's table of settings, and its conversion to the camera's Configuration.
#pragma once

#include "device-backends/core/settings.h"
#include "device-backends/drivers/c120/protocol.h"

namespace blinktrack::c120 {

SettingsTable Settings();
Configuration ConfigurationOf(const Values& settings);

}  // namespace blinktrack::c120
