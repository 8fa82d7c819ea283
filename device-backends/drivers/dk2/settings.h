// The DK2's table of settings, and its conversion to the LED and exposure parameters.
#pragma once

#include "device-backends/core/settings.h"
#include "device-backends/drivers/dk2/camera_protocol.h"
#include "device-backends/drivers/dk2/protocol.h"

namespace blinktrack::dk2 {

SettingsTable Settings();
Tracking TrackingOf(const Values& settings);
Exposure ExposureOf(const Values& settings);

}  // namespace blinktrack::dk2
