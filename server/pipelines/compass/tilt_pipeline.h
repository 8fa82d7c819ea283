// The pipeline for a device with a tilt sensor and a compass, and further parts with only a tilt
// sensor. Publishes a pose and the raw readings for each report.
#pragma once

#include "server/pipelines/core/pipeline.h"

namespace blinktrack {

std::unique_ptr<Pipeline> MakeTiltPipeline(const DeviceConfig& device, SampleSink& sink);

}  // namespace blinktrack
