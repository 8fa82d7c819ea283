// The list of emulators. Only server/app and the tests use it, so no driver links the simulation.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack {

using EmulatedDriverFactory = std::unique_ptr<Driver> (*)(const scene::SceneView&,
                                                          const DriverContext&);

// By the name of the DeviceType. A type need not have an emulator.
const std::map<std::string, EmulatedDriverFactory>& EmulatorTypes();

}  // namespace blinktrack
