// Connects the real driver to an emulated headset and its camera.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::dk2 {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context);

}  // namespace blinktrack::dk2
