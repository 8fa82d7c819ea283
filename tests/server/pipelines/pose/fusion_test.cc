// Tests the orientation that Fusion estimates from an IMU alone.
#include "server/pipelines/pose/fusion.h"

#include <gmock/gmock.h>

#include <random>

namespace blinktrack::test {
namespace {

// An IMU with noise and a gyro bias of about a degree a second, at 250 Hz, and no camera.
class ImuAlone : public testing::Test {
 protected:
  void Turn(const Vector3d& angular_velocity, double seconds) {
    constexpr double kStepS = 0.004;
    std::normal_distribution<double> noise;
    const auto noisy = [&](Vector3d value, double deviation) {
      for (double& part : value) part += deviation * noise(random_);
      return Vec3Of(value);
    };
    for (const double end_s = now_s_ + seconds; now_s_ < end_s;) {
      truth_ = truth_ * RotationOf(angular_velocity * kStepS);
      fusion_.Add({now_s_ += kStepS, kStepS, noisy(truth_.conjugate() * Vector3d(0, 9.81, 0), 0.02),
                   noisy(angular_velocity + Vector3d(0.01, -0.02, 0.015), 0.001)});
    }
  }

  Quaterniond estimate() const { return fusion_.estimate().head.rotation; }

  std::minstd_rand random_{2};
  Fusion fusion_;
  Quaterniond truth_ = Quaterniond::Identity();
  double now_s_ = 0;
};

TEST_F(ImuAlone, DoesNotTurnWhileItLiesStill) {
  Turn(Vector3d::Zero(), 3);
  const Quaterniond settled = estimate();
  Turn(Vector3d::Zero(), 20);
  EXPECT_LT(estimate().angularDistance(settled), 0.1 * kDegree);
  EXPECT_FALSE(fusion_.estimate().tracked);
}

TEST_F(ImuAlone, DoesNotTakeASlowTurnForABias) {
  Turn(Vector3d::Zero(), 4);
  const Quaterniond before = estimate();
  Turn({0, 2 * kDegree, 0}, 8);
  EXPECT_NEAR(RotationVectorOf(estimate() * before.conjugate()).y() / kDegree, 16, 0.5);
}

TEST_F(ImuAlone, FindsUpWhileItTumblesFromAnUpsideDownStart) {
  truth_ = RotationOf({0, 0, 3});
  for (int i = 0; i < 10; ++i) Turn({std::sin(i), 1, std::cos(2 * i)}, 1);
  EXPECT_LT((estimate() * truth_.conjugate() * Vector3d::UnitY() - Vector3d::UnitY()).norm(),
            0.5 * kDegree);
}

}  // namespace
}  // namespace blinktrack::test
