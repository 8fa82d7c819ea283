// Connects the real driver to Aravis's fake camera, which sees a simulated wall. Its trigger input
// is wired to the emulated laser controller.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::genicam {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context);

}  // namespace blinktrack::genicam
