#include "device-backends/emulator_types.h"

#include "device-backends/drivers/c120/emulator/emulated_driver.h"
#include "device-backends/drivers/cmucam2/emulator/emulated_driver.h"
#include "device-backends/drivers/dk2/emulator/emulated_driver.h"
#include "device-backends/drivers/genicam/emulator/emulated_driver.h"
#include "device-backends/drivers/grasshopper/emulator/emulated_driver.h"
#include "device-backends/drivers/laser-sync/emulator/emulated_driver.h"
#include "device-backends/drivers/v4l2/emulator/emulated_driver.h"
#include "device-backends/drivers/vfx1/emulator/emulated_driver.h"
#include "device-backends/drivers/video/emulator/emulated_driver.h"

namespace blinktrack {

const std::map<std::string, EmulatedDriverFactory>& EmulatorTypes() {
  static const std::map<std::string, EmulatedDriverFactory> kTypes = {
      {"c120", c120::MakeEmulatedDriver},
      {"cmucam2", cmucam2::MakeEmulatedDriver},
      {"dk2", dk2::MakeEmulatedDriver},
      {"genicam", genicam::MakeEmulatedDriver},
      {"grasshopper", grasshopper::MakeEmulatedDriver},
      {"laser-sync", laser_sync::MakeEmulatedDriver},
      {"v4l2", v4l2::MakeEmulatedDriver},
      {"vfx1", vfx1::MakeEmulatedDriver},
      {"video", video::MakeEmulatedDriver},
  };
  return kTypes;
}

}  // namespace blinktrack
