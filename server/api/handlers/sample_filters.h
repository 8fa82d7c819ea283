// The smoothing and prediction that one subscriber asks for. The filter is empty if it asks for
// none.
#pragma once

#include "blinktrack/v1/tracking_service.pb.h"
#include "server/api/handlers/sample_stream.h"

namespace blinktrack {

absl::StatusOr<SampleFilter> FilterFor(const v1::StreamPosesRequest& request);
absl::StatusOr<SampleFilter> FilterFor(const v1::StreamPointersRequest& request);

}  // namespace blinktrack
