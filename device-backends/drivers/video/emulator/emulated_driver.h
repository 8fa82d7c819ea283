// Connects the real driver to an emulated network camera.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::video {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context);

}  // namespace blinktrack::video
