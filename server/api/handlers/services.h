// The RPC handlers. Each Add function registers some with an Api, which must not outlive the
// function's other arguments.
#pragma once

#include "blinktrack/v1/device_service.pb.h"
#include "server/api/core/api.h"
#include "server/room/live/live_room.h"

namespace blinktrack {

// The samples and status that clients can read, whether they are this server's or from a broker.
struct ServerView {
  Hub& hub;
  Signal& changed;  // Raised when the status changes.
  std::function<v1::ListDevicesResponse()> status;
};

void AddTrackingRpcs(Api& api, Hub& hub);
void AddStatusRpcs(Api& api, const ServerView& view);
void AddPatternRpc(Api& api);

// Only the server that owns the devices has these. AddOwnerRpcs adds them all.

void AddImageRpc(Api& api, Hub& hub);
void AddSettingsRpcs(Api& api, LiveRoom& live);
void AddActionRpcs(Api& api, LiveRoom& live);
void AddCalibrationRpcs(Api& api, LiveRoom& live);
void AddRecordingRpcs(Api& api, LiveRoom& live);
void AddOwnerRpcs(Api& api, LiveRoom& live);

// `remote` describes the cameras on other servers that feed this server's stages.
v1::ListDevicesResponse StatusOf(LiveRoom& live, const std::vector<v1::Device>& remote = {});

// Whether each device and wall is running, by ID.
std::map<std::string, bool> HealthOf(const v1::ListDevicesResponse& status);

// An empty ID means the only device. The result keeps the snapshot alive.
absl::StatusOr<std::shared_ptr<DeviceRunner>> FindDevice(
    const std::shared_ptr<RoomSnapshot>& snapshot, const std::string& id);

}  // namespace blinktrack
