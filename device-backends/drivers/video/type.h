#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::video {

// A film that is played in real time, or a network camera's stream.
DeviceType Type();

}  // namespace blinktrack::video
