// The pipeline for a headset with an IMU and blinking LEDs. Publishes a pose for each IMU report,
// and the LEDs, the blobs and the picture of each frame.
#pragma once

#include "server/pipelines/core/pipeline.h"

namespace blinktrack {

std::unique_ptr<Pipeline> MakeHeadsetPipeline(const DeviceConfig& device, SampleSink& sink);

}  // namespace blinktrack
