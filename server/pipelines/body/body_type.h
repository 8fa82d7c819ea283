// The stage type `body`: its keys in the configuration, and the stage that they describe.
#pragma once

#include <any>
#include <vector>

#include "server/pipelines/core/stage.h"

namespace blinktrack {

// The StageConfig::options of a body.
struct BodyOptions {
  std::vector<Vec3> leds;  // In metres, in the body's axes.
};

// Null for a stage of another type.
inline const BodyOptions* BodyOptionsOf(const StageConfig& stage) {
  return std::any_cast<BodyOptions>(&stage.options);
}

StageType BodyType();

}  // namespace blinktrack
