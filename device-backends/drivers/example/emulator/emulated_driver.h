// Connects the real driver to an emulated example camera, which sees the first pen on a wall.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::example {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context);

}  // namespace blinktrack::example
