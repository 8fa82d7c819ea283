#include "server/api/handlers/services.h"

#include "device-backends/base/text.h"

namespace blinktrack {

void AddOwnerRpcs(Api& api, LiveRoom& live) {
  AddImageRpc(api, live.hub());
  AddSettingsRpcs(api, live);
  AddActionRpcs(api, live);
  AddCalibrationRpcs(api, live);
  AddRecordingRpcs(api, live);
}

absl::StatusOr<std::shared_ptr<DeviceRunner>> FindDevice(
    const std::shared_ptr<RoomSnapshot>& snapshot, const std::string& id) {
  std::vector<std::string> known;
  for (const auto& device : snapshot->devices) {
    if (device->config().id == id || (id.empty() && snapshot->devices.size() == 1))
      return std::shared_ptr<DeviceRunner>(snapshot, device.get());
    known.push_back(device->config().id);
  }
  if (RemoteCamerasOf(snapshot->config).contains(id))
    return absl::FailedPreconditionError(
        fmt::format("{} belongs to another server. Ask that one, or a relay.", Quoted(id)));
  for (const StageConfig& stage : snapshot->config.stages) {
    if (stage.id != id) continue;
    return absl::NotFoundError(fmt::format(
        "{} is a {}, which has no settings or actions. Its keys are in the configuration.",
        Quoted(id), stage.type->name));
  }
  if (id.empty() && !known.empty()) return Invalid("name a device: {}.", Listed(known, "or"));
  return absl::NotFoundError(
      fmt::format("there is no device {}. {}", Quoted(id), Suggestion(id, known)));
}

}  // namespace blinktrack
