// Tests PnP and undistortion on exact projections of the DK2's LEDs.
#include "server/pipelines/geometry/pnp.h"

#include <gmock/gmock.h>

#include <random>

#include "device-backends/drivers/dk2/emulator/emulated_leds.h"

namespace blinktrack::test {
namespace {

// The LEDs that face a camera, seen exactly.
std::vector<Match> MatchesOf(const RigidTransform& pose) {
  std::vector<Match> matches;
  for (const LedModel::Led& led : dk2::EmulatedLeds().leds) {
    const Vector3d point = pose.rotation * VectorOf(led.position) + pose.origin;
    if ((pose.rotation * VectorOf(led.normal)).dot(point.normalized()) > -0.3) continue;
    matches.push_back({VectorOf(led.position), VectorOf(led.normal), point.hnormalized()});
  }
  return matches;
}

TEST(Pnp, FindsThePoseWithNoGuessAndAFifthOfTheMatchesWrong) {
  std::minstd_rand random(8);
  std::uniform_real_distribution<double> any(-1, 1);
  for (int trial = 0; trial < 25; ++trial) {
    const RigidTransform truth = {
        RotationOf({0, 0, 3 * any(random)}) * RotationOf({0.5 * any(random), any(random), 0}),
        {0.3 * any(random), 0.2 * any(random), 1.3 + 0.8 * any(random)}};
    std::vector<Match> matches = MatchesOf(truth);
    const size_t wrong = matches.size() / 5;
    for (size_t i = 0; i < wrong; ++i) matches[5 * i].ray += Vector2d(0.02, 0.03 * any(random));
    const PnpResult fit = SolvePose(matches, 680).value_or(PnpResult());
    EXPECT_EQ(fit.inliers, matches.size() - wrong) << trial;
    EXPECT_LT((fit.camera_from_head.origin - truth.origin).norm(), 1e-5) << trial;
    EXPECT_LT(fit.camera_from_head.rotation.angularDistance(truth.rotation), 1e-4) << trial;
  }
}

TEST(Pnp, RefusesAMirroredPicture) {
  for (const double yaw : {0.0, 0.3, -0.5}) {
    std::vector<Match> matches = MatchesOf({RotationOf({0.1, yaw, 0}), {0.1, 0, 1.5}});
    for (Match& match : matches) match.ray.x() *= -1;
    EXPECT_LT(SolvePose(matches, 680).value_or(PnpResult()).inliers, matches.size() / 2) << yaw;
  }
}

TEST(Pnp, UndistortsAPixel) {
  // On the x axis at 0.5: 0.5 × (1 - 0.4 × 0.25 + 0.16 × 0.0625) = 0.455.
  const Lens lens = {.fx = 600, .fy = 600, .cx = 376, .cy = 240, .k1 = -0.4, .k2 = 0.16};
  const Vector2d ray = RayOf(lens, 376 + 600 * 0.455, 240).value_or(Vector2d::Zero());
  EXPECT_NEAR(ray.x(), 0.5, 1e-5);
  EXPECT_NEAR(ray.y(), 0, 1e-9);
}

}  // namespace
}  // namespace blinktrack::test
