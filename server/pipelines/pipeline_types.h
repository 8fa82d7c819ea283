// The lists of this build's pipelines: those behind one device, and the stages.
#pragma once

#include "server/pipelines/core/stage.h"

namespace blinktrack {

struct PipelineType {
  Capability needs;
  std::function<std::unique_ptr<Pipeline>(const DeviceConfig&, SampleSink&)> make;
  std::vector<CalibrationFile> calibration_files;
};

// The first in the list whose needed capability the device has. Every device must suit one.
const PipelineType& PipelineTypeFor(const DeviceType& device);

std::span<const StageType> StageTypes();

}  // namespace blinktrack
