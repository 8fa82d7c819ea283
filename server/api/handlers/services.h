// Each of these adds its RPCs to an Api, which must not outlive what it is given.
#pragma once

#include "blinktrack/v1/device_service.pb.h"
#include "server/api/core/api.h"
#include "server/room/live/live_room.h"

namespace blinktrack {

// What a client can watch, whether it is made here or comes from a broker.
struct ServerView {
  Hub& hub;
  Signal& changed;  // Raised when the status does.
  std::function<v1::ListDevicesResponse()> status;
};

void AddTrackingRpcs(Api& api, Hub& hub);
void AddStatusRpcs(Api& api, const ServerView& view);

// These need the devices themselves.
void AddRecenterRpc(Api& api, LiveRoom& live);
void AddImageRpc(Api& api, Hub& hub);
void AddSettingsRpcs(Api& api, LiveRoom& live);
void AddActionRpcs(Api& api, LiveRoom& live);
void AddCalibrationRpcs(Api& api, LiveRoom& live);
void AddRecordingRpcs(Api& api, LiveRoom& live);
void AddOwnerRpcs(Api& api, LiveRoom& live);

// `remote` describes the cameras that its walls have on other servers.
v1::ListDevicesResponse StatusOf(LiveRoom& live, const std::vector<v1::Device>& remote = {});

// Whether each device and wall is running, by ID.
std::map<std::string, bool> HealthOf(const v1::ListDevicesResponse& status);

// An empty ID means the only device.
absl::StatusOr<DeviceRunner*> FindDevice(LiveRoom& live, const std::string& id);

}  // namespace blinktrack
