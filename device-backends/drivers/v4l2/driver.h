// The webcam driver: format negotiation, controls, capture and exposure tuning.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/transport/uvc.h"

namespace blinktrack::v4l2 {

// The settings of a camera that has these controls.
SettingsTable SettingsWith(const std::vector<Setting>& controls);

std::unique_ptr<Driver> MakeDriver(UvcOpener open, WireListener& wire);

}  // namespace blinktrack::v4l2
