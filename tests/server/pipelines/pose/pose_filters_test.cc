// Tests Euler angles, prediction, recentring and smoothing.
#include "server/pipelines/pose/pose_filters.h"

#include <gmock/gmock.h>

#include "server/pipelines/geometry/transform.h"

namespace blinktrack::test {
namespace {

Pose PoseOf(double yaw, double pitch, double roll) {
  const Quaterniond turn = RotationOf({0, yaw * kDegree, 0}) * RotationOf({pitch * kDegree, 0, 0}) *
                           RotationOf({0, 0, roll * kDegree});
  return {.orientation = {turn.w(), turn.x(), turn.y(), turn.z()},
          .orientation_valid = true,
          .position_valid = true};
}

auto IsNear(const Vec3& expected) {
  return testing::Pointwise(testing::DoubleNear(1e-6), expected);
}

Vec3 AnglesOf(Pose pose) {
  FillAngles(pose);
  return {pose.yaw_degrees, pose.pitch_degrees, pose.roll_degrees};
}

TEST(Poses, HaveYawThenPitchThenRoll) {
  EXPECT_THAT(AnglesOf(PoseOf(140, -35, 20)), IsNear({140, -35, 20}));
  EXPECT_THAT(AnglesOf(PoseOf(30, 90, 0)),
              testing::Pointwise(testing::DoubleNear(1e-4), Vec3{30, 90, 0}));
}

TEST(Poses, ArePredictedAtTheirVelocities) {
  Pose pose = PoseOf(10, 20, 0);
  pose.angular_velocity = {0, 100 * kDegree, 0};
  pose.velocity = {1, 0, -2};
  const Pose later = Predicted(pose, 0.05);
  EXPECT_THAT(AnglesOf(later), IsNear({15, 20, 0}));
  EXPECT_THAT(later.position, IsNear({0.05, 0, -0.1}));
}

TEST(Poses, AreRecentredInPositionAndHeadingButNotInTilt) {
  Recentring recentring;
  const auto seen = [&](const Vec3& position) {
    Pose pose = PoseOf(90, 15, -5);
    pose.position = position;
    Recentre(pose, recentring);
    return pose;
  };
  recentring.Request(/*reset=*/false);
  EXPECT_THAT(AnglesOf(seen({1, 2, 3})), IsNear({0, 15, -5}));
  EXPECT_THAT(seen({0, 2, 3}).position, IsNear({0, 0, -1}));  // A step forwards.
  EXPECT_TRUE(seen({0, 2, 3}).recentred);
  recentring.Request(/*reset=*/true);
  EXPECT_THAT(seen({0, 2, 3}).position, IsNear({0, 2, 3}));
  EXPECT_FALSE(seen({0, 2, 3}).recentred);
}

TEST(PoseSmoother, HidesJitterAtRestAndKeepsUpWithATurn) {
  PoseSmoother smoother({.min_cutoff_hz = 1, .beta = 8});
  const auto smoothed = [&](int report, double yaw_degrees) {
    Pose pose = {.header = {.capture_time = Time(FromSeconds(report / 60.0))},
                 .orientation = {std::cos(yaw_degrees * kDegree / 2), 0,
                                 std::sin(yaw_degrees * kDegree / 2), 0},
                 .orientation_valid = true};
    smoother.Apply(pose);
    FillAngles(pose);
    return pose.yaw_degrees;
  };
  for (int report = 1; report < 120; ++report) smoothed(report, report % 2 == 0 ? 179 : -179);
  EXPECT_NEAR(std::abs(smoothed(120, 179)), 180, 0.15);
  for (int report = 121; report < 180; ++report) smoothed(report, 180 + 2 * (report - 120));
  EXPECT_NEAR(smoothed(180, 300), -60, 1.5);
}

}  // namespace
}  // namespace blinktrack::test
