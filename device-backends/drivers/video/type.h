// The device type "video": a video file played in real time, or a network camera's stream.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::video {

DeviceType Type();

}  // namespace blinktrack::video
