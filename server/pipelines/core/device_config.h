// One [[device]] of the configuration, after it has been checked.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "device-backends/core/device.h"
#include "device-backends/core/scene_control.h"
#include "server/pipelines/core/calibration.h"

namespace blinktrack {

struct DeviceConfig {
  std::string id;
  // A copy, in which emulation, a replay or a film replaces the driver or the decoder.
  DeviceType type;
  bool emulated = false;
  Values keys;      // One value for each of the type's keys.
  Values settings;  // One value for each of the type's settings.
  Calibration calibration;
  // The settings that no client may change, each with what sets it instead.
  std::map<std::string, std::string> reserved;
  std::string server;  // The server that runs the device. Empty means whichever reads the file.
  std::shared_ptr<SceneControl> scene_control;  // Null unless an emulator has been set up.
  std::string scene;                            // Names what the emulator sees.

  // Whether a driver that was made for one of the two also suits the other.
  bool RunsLike(const DeviceConfig& other) const {
    return keys == other.keys && settings == other.settings && reserved == other.reserved &&
           scene == other.scene;
  }
};

}  // namespace blinktrack
