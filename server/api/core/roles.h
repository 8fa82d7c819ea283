// The role that each RPC requires.
#pragma once

#include <google/protobuf/descriptor.h>

#include <algorithm>
#include <array>

#include "server/api/core/authorizer.h"

namespace blinktrack {

// An RPC that is not listed here needs control, so a new one is restricted by default.
inline Role RoleFor(const google::protobuf::MethodDescriptor& method) {
  constexpr std::array<std::string_view, 13> kWatching = {
      "StreamPointers", "StreamBlobs",    "StreamLeds",  "StreamPoses",  "StreamReadings",
      "GetLatest",      "GetTime",        "ListDevices", "WatchDevices", "GetSettings",
      "WatchSettings",  "GetCalibration", "GetPattern"};
  return std::ranges::count(kWatching, method.name()) > 0 ? Role::kWatch : Role::kControl;
}

}  // namespace blinktrack
