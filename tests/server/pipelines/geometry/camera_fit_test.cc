// Tests P3P, and the fits of a camera's placement and lens, on exact projections.

#include <gmock/gmock.h>

#include "server/pipelines/geometry/lens_fit.h"
#include "server/pipelines/geometry/p3p.h"
#include "server/pipelines/geometry/placement.h"
#include "tests/support/body_rig.h"

namespace blinktrack::test {
namespace {

TEST(P3p, HasTheTruePoseAmongItsSolutions) {
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  const auto any = [&] { return Vector3d{normal(random), normal(random), normal(random)}; };
  for (int trial = 0; trial < 2000; ++trial) {
    const RigidTransform truth = {RotationOf(2 * any()),
                                  Vector3d(0, 0, 0.8 + trial % 5) + 0.1 * any()};
    const Triangle points = {0.07 * any(), 0.07 * any(), 0.07 * any()};
    Triangle bearings;
    for (size_t i = 0; i < 3; ++i) bearings.at(i) = (truth * points.at(i)).normalized();
    std::array<P3pSolution, 4> storage;
    double least = HUGE_VAL;
    for (const P3pSolution& pose : SolveP3p(points, bearings, storage))
      least = std::min(least, pose.transform().rotation.angularDistance(truth.rotation) +
                                  (pose.origin - truth.origin).norm());
    ASSERT_LT(least, 1e-3) << trial;
  }
}

// The dots of a flat pattern of 1.6 by 0.9 m, about the origin.
std::vector<SurveyPoint> PatternSeenBy(const RigCamera& camera, std::mt19937& random) {
  std::normal_distribution<double> noise(0, 0.1);
  std::vector<SurveyPoint> points;
  for (int i = 0; i < 17 * 10; ++i) {
    const Vector3d place(0.1 * (i % 17) - 0.8, 0.1 * std::floor(i / 17.0) - 0.45, 0);
    if (const std::optional<Vector2d> pixel = camera.PixelOf(place))
      points.push_back({Vec3Of(place), {pixel->x() + noise(random), pixel->y() + noise(random)}});
  }
  return points;
}

TEST(Placement, IsFittedFromAWallInFrontOrBehindDespiteWrongPoints) {
  std::mt19937 random(1);
  for (const RigCamera& camera :
       {RigCamera{{1, 0.7, 2}, 27, -17}, RigCamera{{-0.3, 0, -2}, 190, 0}}) {
    std::vector<SurveyPoint> points = PatternSeenBy(camera, random);
    for (size_t i = 0; i < points.size(); i += 10) points[i].pixel.x += 25;
    const absl::StatusOr<Placement> placement = FitPlacement(points, RigCamera::kLens);
    ASSERT_TRUE(placement.ok()) << placement.status();
    EXPECT_LT((VectorOf(placement->position) - camera.position).norm(), 0.004);
    EXPECT_LT(QuaternionOf(placement->orientation).angularDistance(camera.orientation()),
              0.1 * kDegree);
    EXPECT_NEAR(placement->error_px.value_or(0), 0.14, 0.03);
  }
  EXPECT_FALSE(FitPlacement(std::vector<SurveyPoint>(9), RigCamera::kLens).ok());
}

TEST(LensFit, FindsTheLensFromTiltedViewsAndDoubtsSquareOnes) {
  std::mt19937 random(2);
  const auto fit = [&](const std::vector<RigCamera>& cameras) {
    std::vector<std::vector<SurveyPoint>> views;
    views.reserve(cameras.size());
    for (const RigCamera& camera : cameras) views.push_back(PatternSeenBy(camera, random));
    return FitLens(views, 640, 480).value_or(LensFit{.focal_uncertainty = 1});
  };
  const LensFit tilted = fit({{{0.8, 0, 1.2}, 30, 0},
                              {{-0.8, 0, 1.2}, -30, 0},
                              {{0, 0.7, 1}, 0, -35},
                              {{0.2, -0.6, 1}, 10, 30},
                              {{0, 0, 1.2}, 0, 0}});
  EXPECT_NEAR(tilted.lens.fx, 600, 1);
  EXPECT_NEAR(tilted.lens.cx, 318, 1);
  EXPECT_NEAR(tilted.lens.k1, -0.15, 0.01);
  EXPECT_LT(tilted.focal_uncertainty, 0.002);
  EXPECT_GT(
      fit({{{0, 0, 1.2}, 0, 0}, {{0.2, 0, 1.4}, 0, 0}, {{0, 0.1, 1}, 0, 0}}).focal_uncertainty,
      0.02);
}

}  // namespace
}  // namespace blinktrack::test
