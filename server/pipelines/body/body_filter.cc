#include "server/pipelines/body/body_filter.h"

#include <Eigen/LU>
#include <utility>

namespace blinktrack {
namespace {

// How fast a head's speeds change, for each square root of a second. A shake of the head reaches
// 50 rad/s², which these follow within a few frames.
constexpr double kAngularAccelerationNoise = 4;  // rad/s
constexpr double kAccelerationNoise = 0.7;       // m/s
// Standard deviations for a body that has just been found.
constexpr double kFoundRotation = 0.2;
constexpr double kFoundPosition = 0.2;
constexpr double kFoundAngularSpeed = 2;
constexpr double kFoundSpeed = 0.8;
constexpr int kMaxUpdateIterations = 4;
constexpr double kSettledStep = 2e-3;  // In radians and metres. The next would be far smaller.

Vector6d Variances(double of_rotation, double of_position) {
  Vector6d variances;
  variances << Vector3d::Constant(Squared(of_rotation)), Vector3d::Constant(Squared(of_position));
  return variances;
}

}  // namespace

// NOLINTNEXTLINE(modernize-pass-by-value): Eigen's aligned types are passed by reference.
BodyFilter::BodyFilter(const RigidTransform& pose, Time time) : time_(time), pose_(pose) {
  covariance_.diagonal() << Variances(kFoundRotation, kFoundPosition),
      Variances(kFoundAngularSpeed, kFoundSpeed);
}

void BodyFilter::AdvanceTo(Time time) {
  const double t = ToSeconds(time - time_);
  if (t <= 0) return;
  pose_ = PoseAt(time);
  time_ = time;
  covariance_.topRows<6>() += t * covariance_.bottomRows<6>();
  covariance_.leftCols<6>() += t * covariance_.rightCols<6>();
  const Vector6d noise = Variances(kAngularAccelerationNoise, kAccelerationNoise);
  covariance_.diagonal().head<6>() += noise * (t * t * t / 3);
  covariance_.diagonal().tail<6>() += noise * t;
  covariance_.diagonal<6>() += noise * (t * t / 2);
  covariance_.diagonal<-6>() += noise * (t * t / 2);
}

// The rays enter through PnP's normal equations, so the update's size does not grow with them.
double BodyFilter::Update(const RigidTransform& camera_from_room, std::span<const Match> matches,
                          double noise) {
  const Eigen::Matrix<double, 12, 6> cross = covariance_.leftCols<6>();
  const Matrix6d prior = cross.topRows<6>();
  Matrix6d to_camera = Matrix6d::Zero();
  to_camera.topLeftCorner<3, 3>() = to_camera.bottomRightCorner<3, 3>() =
      camera_from_room.rotation.toRotationMatrix();
  const Matrix6d weighted_back = to_camera.transpose() / Squared(noise);

  Vector6d step = Vector6d::Zero();
  Vector6d pull = Vector6d::Zero();
  Matrix6d gain = Matrix6d::Zero();
  for (int iteration = 0; iteration < kMaxUpdateIterations; ++iteration) {
    const NormalEquations equations =
        NormalEquationsAt(camera_from_room * pose_.Stepped(step), matches, HUGE_VAL);
    const Matrix6d information = weighted_back * equations.hessian * to_camera;
    const Matrix6d inverse = (Matrix6d::Identity() + information * prior).inverse();
    pull = inverse * (weighted_back * equations.gradient + information * step);
    gain = inverse * information;
    const Vector6d before = std::exchange(step, prior * pull);
    if ((step - before).norm() < kSettledStep) break;
  }
  if (!step.allFinite()) return HUGE_VAL;
  pose_ = pose_.Stepped(step);
  rates_ += cross.bottomRows<6>() * pull;
  covariance_ -= cross.lazyProduct(gain).eval().lazyProduct(cross.transpose());
  covariance_ = (covariance_ + covariance_.transpose()).eval() / 2;
  return pull.dot(step);
}

}  // namespace blinktrack
