// Each of these adds its RPCs to an Api, which must not outlive what it is given.
#pragma once

#include "blinktrack/v1/device_service.pb.h"
#include "server/api/api.h"
#include "server/runner/live_room.h"

namespace blinktrack {

void AddTrackingRpcs(Api& api, LiveRoom& live);
void AddStatusRpcs(Api& api, LiveRoom& live);
void AddSettingsRpcs(Api& api, LiveRoom& live);
void AddActionRpcs(Api& api, LiveRoom& live);
void AddCalibrationRpcs(Api& api, LiveRoom& live);

void AddRecordingRpcs(Api& api, LiveRoom& live);
void AddEveryRpc(Api& api, LiveRoom& live);

v1::ListDevicesResponse StatusOf(LiveRoom& live);

// An empty ID means the only device.
absl::StatusOr<DeviceRunner*> FindDevice(LiveRoom& live, const std::string& id);

}  // namespace blinktrack
