#pragma once

#include <memory>

#include "server/pipelines/core/pipeline.h"

namespace blinktrack {

// For a device with a tilt sensor and a compass, and further parts with a tilt sensor alone: a pose
// and the raw readings for each report.
std::unique_ptr<Pipeline> MakeTiltPipeline(const std::string& source,
                                           std::span<const std::string> parts, SampleSink& sink);

}  // namespace blinktrack
