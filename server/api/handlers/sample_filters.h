#pragma once

#include "blinktrack/v1/tracking_service.pb.h"
#include "server/api/handlers/sample_stream.h"

namespace blinktrack {

// Gives a subscriber the smoothing and the prediction that it asks for, if any.
absl::StatusOr<SampleFilter> FilterFor(const v1::StreamPosesRequest& request);
absl::StatusOr<SampleFilter> FilterFor(const v1::StreamPointersRequest& request);

}  // namespace blinktrack
