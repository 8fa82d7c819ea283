// The device type `vfx1`: the Forte VFX1 helmet's tilt and compass tracker, and its Cyberpuck.
#pragma once

#include "device-backends/core/device.h"

namespace blinktrack::vfx1 {

DeviceType Type();

}  // namespace blinktrack::vfx1
