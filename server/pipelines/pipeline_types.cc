#include "server/pipelines/pipeline_types.h"

#include <algorithm>

#include "server/pipelines/blobs/camera_pipeline.h"
#include "server/pipelines/body/body_type.h"
#include "server/pipelines/compass/tilt_pipeline.h"
#include "server/pipelines/constellation/headset_pipeline.h"
#include "server/pipelines/wall/controller_pipeline.h"
#include "server/pipelines/wall/wall_type.h"

namespace blinktrack {

const PipelineType& PipelineTypeFor(const DeviceType& device) {
  using enum CalibrationFile;
  static const std::vector<PipelineType> kTypes = {
      {Capability::kTrackedHeadset, MakeHeadsetPipeline, {kPlacement, kCentre}},
      {Capability::kRuns, MakeCameraPipeline, {kLens, kPlacement}},
      {Capability::kImages, MakeCameraPipeline, {kLens, kPlacement}},
      {Capability::kSpots, MakeCameraPipeline, {kLens, kPlacement}},
      {Capability::kTilt, MakeTiltPipeline, {kTilt, kTurn, kDip, kCentre}},
      {Capability::kSyncCount, MakeControllerPipeline},
  };
  const auto suits = [&](const PipelineType& type) { return device.Has(type.needs); };
  return kTypes.at(std::ranges::find_if(kTypes, suits) - kTypes.begin());
}

std::span<const StageType> StageTypes() {
  static const std::vector<StageType> kTypes = {
      WallType(),
      BodyType(),
  };
  return kTypes;
}

}  // namespace blinktrack
