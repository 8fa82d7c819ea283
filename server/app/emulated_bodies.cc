#include "server/app/emulated_bodies.h"

#include <fmt/ranges.h>

#include <Eigen/LU>
#include <algorithm>

#include "server/pipelines/body/body_type.h"
#include "server/pipelines/geometry/transform.h"
#include "server/pipelines/wall/wall_type.h"

namespace blinktrack {
namespace {

constexpr double kDeskDistanceM = 0.8;
constexpr double kReachShare = 0.22;  // Of the distance from the first camera.
constexpr double kBodySpacingM = 0.3;
constexpr LensCalibration kUsualLens = {.field_of_view_degrees = 60};

// The point that is nearest to every camera's axis, or for one camera a place at a desk.
Vector3d WhereCamerasLook(const StageConfig& body) {
  constexpr double kDeskWeight = 1e-3;
  Matrix3d normal = Matrix3d::Zero();
  Vector3d sum = Vector3d::Zero();
  for (const Calibration& camera : body.camera_calibrations) {
    const Placement placement = camera.placement.value_or(kDefaultPlacement);
    const Vector3d axis = QuaternionOf(placement.orientation) * -Vector3d::UnitZ();
    const Matrix3d weight = (1 + kDeskWeight) * Matrix3d::Identity() - axis * axis.transpose();
    normal += weight;
    sum += weight * (VectorOf(placement.position) + kDeskDistanceM * axis);
  }
  return normal.inverse() * sum;
}

}  // namespace

std::map<std::string, NamedRoomView> RoomViewsOf(const Config& config, SharedObjects& scenes) {
  std::vector<StageConfig> stages = config.stages;
  stages.insert(stages.end(), config.foreign_stages.begin(), config.foreign_stages.end());
  std::ranges::sort(stages, {}, &StageConfig::id);
  const Vec2 wall_m = RoomWallSizeOf(stages).value_or(Vec2{1.6, 0.9});
  std::map<std::string, NamedRoomView> views;
  for (const StageConfig& stage : stages) {
    const BodyOptions* options = BodyOptionsOf(stage);
    if (options == nullptr) continue;
    const Vector3d middle = WhereCamerasLook(stage);
    const Vector3d first =
        VectorOf(stage.camera_calibrations[0].placement.value_or(kDefaultPlacement).position);
    const auto earlier = static_cast<double>(views[stage.cameras[0]].view.bodies.size());
    const scene::BodyScene body = {options->leds,
                                   Vec3Of(middle + earlier * kBodySpacingM * Vector3d::UnitX()),
                                   kReachShare * (middle - first).norm(),
                                   wall_m.x,
                                   wall_m.y,
                                   scenes.Get<scene::SceneCommands>(stage.id)};
    for (size_t i = 0; i < stage.cameras.size(); ++i) {
      const Calibration& calibration = stage.camera_calibrations[i];
      const Placement placement = calibration.placement.value_or(kDefaultPlacement);
      auto& [name, view] = views[stage.cameras[i]];
      view.bodies.push_back(body);
      view.camera = {placement.orientation, placement.position};
      view.lens = [lens = calibration.lens.value_or(kUsualLens)](int width, int height) {
        return lens.For(width, height).value_or(lens.lens);
      };
      name += fmt::format("{} {} {} {} {}", stage.id, fmt::join(body.leds, ""), body.middle,
                          wall_m.x, wall_m.y);
      for (const auto& [file, text] : calibration.texts) name += text;
    }
  }
  return views;
}

}  // namespace blinktrack
