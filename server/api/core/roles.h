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

// Whether it is a stream that changes nothing, which any site's page may therefore cause to be
// opened.
inline bool IsReadOnlyStream(const google::protobuf::MethodDescriptor& method) {
  return method.server_streaming() &&
         (RoleFor(method) == Role::kWatch || method.name() == "StreamImages");
}

}  // namespace blinktrack
