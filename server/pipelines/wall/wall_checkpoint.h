// Converts a wall's checkpoint to and from the values of a wire log's `count` line.
#pragma once

#include "device-backends/core/settings.h"
#include "server/pipelines/wall/wall_pipeline.h"

namespace blinktrack {

Values ValuesOf(const WallPipeline::WallCheckpoint& checkpoint);
absl::StatusOr<WallPipeline::WallCheckpoint> CheckpointOf(const Values& values);

}  // namespace blinktrack
