// Says how a camera's delay is shared among the stages of its frames.
#pragma once

#include <string>
#include <vector>

#include "blinktrack/v1/device_service.pb.h"

namespace blinktrack::cli {

struct StageMean {
  std::string stage;
  double seconds = 0;
};

// The mean time of each stage between two readings of the status, from the camera's frame to a
// client of the wall or the body that it feeds, or else of its blobs. Empty if no frame came.
std::vector<StageMean> StageMeansOf(const std::string& camera,
                                    const v1::ListDevicesResponse& before,
                                    const v1::ListDevicesResponse& after);

// Such as "a frame takes 4.00 ms: transfer 3.00 (75 %), detect 1.00 (25 %)."
std::string SharesOf(const std::vector<StageMean>& means);

}  // namespace blinktrack::cli
