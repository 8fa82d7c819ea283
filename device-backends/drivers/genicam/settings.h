// A GenICam camera's settings, and how they map to its features.
#pragma once

#include "device-backends/core/settings.h"
#include "device-backends/transport/genicam.h"

namespace blinktrack::genicam {

// With ranges that hold any camera's, since the configuration is read before a camera is open.
SettingsTable Settings();
// With this camera's own ranges and choices, as they are under its present settings.
SettingsTable SettingsOf(GenicamCamera& camera, const Values& in_force);

// The region, the pixel format and the trigger. The stream must be stopped.
absl::Status WriteStreamSettings(const Values& settings, GenicamCamera& camera);
bool HaveSameStream(const Values& one, const Values& other);
// The exposure, the gain and the rate.
absl::Status WriteLiveSettings(const Values& settings, GenicamCamera& camera);
bool HaveSameExposure(const Values& one, const Values& other);
// Returns `settings` with the values that the camera really has.
Values ReadSettings(Values settings, GenicamCamera& camera);

inline bool IsTriggered(const Values& settings) { return settings.at("trigger") != "off"; }

}  // namespace blinktrack::genicam
