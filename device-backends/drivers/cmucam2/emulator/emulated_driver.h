// Connects the real driver to an emulated CMUcam2.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::cmucam2 {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context);

}  // namespace blinktrack::cmucam2
