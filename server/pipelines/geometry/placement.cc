#include "server/pipelines/geometry/placement.h"

#include <random>

#include "device-backends/base/median.h"
#include "server/pipelines/geometry/bundle_adjustment.h"
#include "server/pipelines/geometry/p3p.h"
#include "server/pipelines/geometry/pnp.h"

namespace blinktrack {
namespace {

constexpr size_t kMinSurveyPoints = 6;
constexpr int kPlacementTrials = 60;
constexpr size_t kScoredPoints = 100;

// Half a turn about x, between a head's axes and a lens's.
Quaterniond HalfTurnAboutX() { return {0, 1, 0, 0}; }

// By the least median error of P3P's solutions for random triples.
std::optional<RigidTransform> RoughPose(std::span<const Match> matches) {
  std::minstd_rand random;  // NOLINT(*-msc51-cpp): the same input must give the same answer.
  std::optional<RigidTransform> best;
  double least_error = HUGE_VAL;
  for (int trial = 0; trial < kPlacementTrials; ++trial) {
    Triangle corners;
    Triangle bearings;
    for (size_t i = 0; i < corners.size(); ++i) {
      const Match& match = matches[random() % matches.size()];
      corners.at(i) = match.point;
      bearings.at(i) = match.ray.homogeneous().normalized();
    }
    std::array<P3pSolution, 4> storage;
    for (const P3pSolution& solution : SolveP3p(corners, bearings, storage)) {
      const RigidTransform pose = solution.transform();
      if (!solution.rotation.isUnitary(1e-6)) continue;
      std::vector<double> errors;
      for (size_t i = 0; i < matches.size(); i += 1 + matches.size() / kScoredPoints)
        errors.push_back(std::fmin(ErrorOf(pose, matches[i]), HUGE_VAL));
      if (const double error = MedianInPlace(errors); error < least_error) {
        least_error = error;
        best = pose;
      }
    }
  }
  return best;
}

}  // namespace

Placement PlacementAt(const Vec3& position, double yaw, double pitch, double roll) {
  return {position, WxyzOf(RotationOf(Vector3d::UnitY() * yaw * kDegree) *
                           RotationOf(Vector3d::UnitX() * pitch * kDegree) *
                           RotationOf(Vector3d::UnitZ() * roll * kDegree))};
}

RigidTransform CameraFromRoom(const Placement& placement) {
  return RigidTransform{QuaternionOf(placement.orientation) * HalfTurnAboutX(),
                        VectorOf(placement.position)}
      .Inverse();
}

Placement PlacementOf(const RigidTransform& camera_from_room) {
  const RigidTransform camera = camera_from_room.Inverse();
  return {Vec3Of(camera.origin), WxyzOf(camera.rotation * HalfTurnAboutX().conjugate())};
}

absl::StatusOr<Placement> FitPlacement(std::span<const SurveyPoint> points, const Lens& lens) {
  Bundle bundle = {.cameras = {{lens}}};
  std::vector<Match> matches;
  for (const auto& [place, pixel] : points) {
    bundle.observations.push_back({0, 0, VectorOf(place), {pixel.x, pixel.y}});
    if (const std::optional<Vector2d> ray = RayOf(lens, pixel.x, pixel.y))
      matches.push_back({VectorOf(place), Vector3d::Zero(), *ray});
  }
  if (matches.size() < kMinSurveyPoints)
    return Invalid("it has {} usable points, and it needs {}.", matches.size(), kMinSurveyPoints);
  const std::optional<RigidTransform> rough = RoughPose(matches);
  if (!rough) return Invalid("its points fit no placement.");
  bundle.objects = {*rough};
  const double error_px = Adjust(bundle).errors_px[0];
  if (!std::isfinite(error_px)) return Invalid("its points fit no placement.");
  Placement placement = PlacementOf(bundle.objects[0]);
  placement.error_px = error_px;
  return placement;
}

}  // namespace blinktrack
