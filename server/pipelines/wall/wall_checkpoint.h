// A wall's standing, as a wire log's `count` line holds it.
#pragma once

#include "device-backends/core/settings.h"
#include "server/pipelines/wall/wall_pipeline.h"

namespace blinktrack {

Values ValuesOf(const WallPipeline::WallCheckpoint& checkpoint);
absl::StatusOr<WallPipeline::WallCheckpoint> StandingOf(const Values& values);

}  // namespace blinktrack
