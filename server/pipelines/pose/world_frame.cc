#include "server/pipelines/pose/world_frame.h"

#include <algorithm>
#include <utility>

namespace blinktrack {
namespace {

// Gravity is known well after this much tracking.
constexpr double kSettlingS = 1.2;
// The space then holds until it is off by the first angle, and glides to within the second.
constexpr double kHeldWithin = 0.35 * kDegree;
constexpr double kGlidesTo = 0.05 * kDegree;
constexpr double kGlideS = 2;

}  // namespace

void WorldFrame::Follow(const Fusion::Estimate& estimate, double seconds) {
  if (std::exchange(anchoring_, estimate.anchoring) != estimate.anchoring) tracked_s_ = 0;
  if (anchoring_ == 0) return;
  if (estimate.tracked) tracked_s_ += seconds;
  gliding_ = (estimate.up - up_).norm() > (gliding_ ? kGlidesTo : kHeldWithin);
  if (tracked_s_ < kSettlingS) {
    up_ = estimate.up;
    gliding_ = false;
  } else if (gliding_) {
    up_ = (up_ + std::min(1.0, seconds / kGlideS) * (estimate.up - up_)).normalized();
  } else {
    return;
  }
  // The view of a camera that looks straight down or up has no level part, so its y stands in.
  const Vector3d view = std::abs(up_.z()) < 0.999 ? Vector3d::UnitZ() : Vector3d(0, up_.z(), 0);
  const Vector3d x = up_.cross(view).normalized();
  Matrix3d rows;
  rows << x.transpose(), up_.transpose(), x.cross(up_).transpose();
  from_frame_ = rows;
}

}  // namespace blinktrack
