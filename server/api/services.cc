#include "server/api/services.h"

#include "device-backends/core/text.h"

namespace blinktrack {

void AddEveryRpc(Api& api, LiveRoom& live) {
  AddTrackingRpcs(api, live);
  AddStatusRpcs(api, live);
  AddSettingsRpcs(api, live);
  AddActionRpcs(api, live);
  AddCalibrationRpcs(api, live);
  AddRecordingRpcs(api, live);
}

absl::StatusOr<DeviceRunner*> FindDevice(LiveRoom& live, const std::string& id) {
  std::vector<std::string> known;
  for (DeviceRunner& device : live.devices()) {
    if (device.config().id == id || (id.empty() && live.devices().size() == 1)) return &device;
    known.push_back(device.config().id);
  }
  if (id.empty() && !known.empty()) return Invalid("name a device: {}.", Listed(known, "or"));
  return absl::NotFoundError(
      fmt::format("there is no device {}. {}", Quoted(id), Suggestion(id, known)));
}

}  // namespace blinktrack
