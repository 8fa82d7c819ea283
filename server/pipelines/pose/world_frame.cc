#include "server/pipelines/pose/world_frame.h"

#include <algorithm>
#include <utility>

namespace blinktrack {
namespace {

// Gravity is known well after this much tracking.
constexpr double kSettlingS = 1.2;
// The frame then holds until it is off by the first angle, and slews to within the second.
constexpr double kSlewStartAngle = 0.35 * kDegree;
constexpr double kSlewStopAngle = 0.05 * kDegree;
constexpr double kSlewS = 2;

}  // namespace

void WorldFrame::Follow(const Fusion::Estimate& estimate, double seconds) {
  if (std::exchange(anchor_count_, estimate.anchor_count) != estimate.anchor_count) tracked_s_ = 0;
  if (anchor_count_ == 0) return;
  if (estimate.tracked) tracked_s_ += seconds;
  slewing_ = (estimate.up - up_).norm() > (slewing_ ? kSlewStopAngle : kSlewStartAngle);
  if (tracked_s_ < kSettlingS) {
    up_ = estimate.up;
    slewing_ = false;
  } else if (slewing_) {
    up_ = (up_ + std::min(1.0, seconds / kSlewS) * (estimate.up - up_)).normalized();
  } else {
    return;
  }
  // A camera that looks straight down or up has no level part to its z, so its y is used instead.
  const Vector3d view = std::abs(up_.z()) < 0.999 ? Vector3d::UnitZ() : Vector3d(0, up_.z(), 0);
  const Vector3d x = up_.cross(view).normalized();
  Matrix3d rows;
  rows << x.transpose(), up_.transpose(), x.cross(up_).transpose();
  world_from_filter_ = rows;
}

}  // namespace blinktrack
