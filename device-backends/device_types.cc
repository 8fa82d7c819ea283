#include "device-backends/device_types.h"

#include <vector>

#include "device-backends/c120/type.h"

namespace blinktrack {

std::span<const DeviceType> DeviceTypes() {
  static const std::vector<DeviceType> kTypes = {
      c120::Type(),
  };
  return kTypes;
}

}  // namespace blinktrack
