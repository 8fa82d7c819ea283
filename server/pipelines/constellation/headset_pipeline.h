// The pipeline for a headset with an IMU and blinking LEDs. Publishes a pose for each IMU report,
// and the LEDs, the blobs and the picture of each frame.
#pragma once

#include <memory>
#include <string>

#include "server/pipelines/core/pipeline.h"

namespace blinktrack {

std::unique_ptr<Pipeline> MakeHeadsetPipeline(const std::string& source, SampleSink& sink);

}  // namespace blinktrack
