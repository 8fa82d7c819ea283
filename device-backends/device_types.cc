#include "device-backends/device_types.h"

#include <vector>

#include "device-backends/drivers/c120/type.h"
#include "device-backends/drivers/cmucam2/type.h"
#include "device-backends/drivers/dk2/type.h"
#include "device-backends/drivers/genicam/type.h"
#include "device-backends/drivers/grasshopper/type.h"
#include "device-backends/drivers/laser-sync/type.h"
#include "device-backends/drivers/v4l2/type.h"
#include "device-backends/drivers/vfx1/type.h"
#include "device-backends/drivers/video/type.h"

namespace blinktrack {

std::span<const DeviceType> DeviceTypes() {
  static const std::vector<DeviceType> kTypes = {
      c120::Type(),       cmucam2::Type(), dk2::Type(),  genicam::Type(), grasshopper::Type(),
      laser_sync::Type(), v4l2::Type(),    vfx1::Type(), video::Type(),
  };
  return kTypes;
}

}  // namespace blinktrack
