#include "clients/cli/input/head_mouse.h"

#include <cmath>

namespace blinktrack::cli {
namespace {

// No head turns this far between two poses, so it has been recentred.
constexpr double kMaxStepDegrees = 30;
constexpr double kControllerTimeoutS = 0.5;

}  // namespace

void HeadMouse::OnPose(const v1::Pose& pose) {
  const auto& received = pose.header().receive_time();
  const double now_s = static_cast<double>(received.seconds()) + received.nanos() * 1e-9;
  if (pose.header().source() == head_) {
    Turn(pose);
    head_buttons_ = pose.buttons();
    if (now_s - controller_heard_s_ > kControllerTimeoutS) controller_buttons_ = 0;
  } else {
    controller_buttons_ = pose.buttons();
    controller_heard_s_ = now_s;
  }
  mouse_.SetButtons(head_buttons_ | controller_buttons_);
}

void HeadMouse::Reset() {
  followed_.reset();
  head_buttons_ = controller_buttons_ = 0;
  mouse_.SetButtons(0);
}

void HeadMouse::Turn(const v1::Pose& pose) {
  if (!pose.orientation_valid()) return followed_.reset();
  const std::array angles = {-pose.yaw(), -pose.pitch()};
  std::array<double, 2> followed = followed_.value_or(angles);
  const std::array turn = {std::remainder(angles[0] - followed[0], 360), angles[1] - followed[1]};
  const double length = std::hypot(turn[0], turn[1]);
  followed_ = length < kMaxStepDegrees ? followed : angles;
  if (!(length > options_.dead_zone_degrees && length < kMaxStepDegrees)) return;
  std::array<int, 2> pixels{};
  for (size_t axis = 0; axis < 2; ++axis) {
    const double step = turn.at(axis) * (1 - options_.dead_zone_degrees / length);
    followed.at(axis) += step;
    unsent_pixels_.at(axis) += step * options_.gain;
    pixels.at(axis) = static_cast<int>(std::lround(unsent_pixels_.at(axis)));
    unsent_pixels_.at(axis) -= pixels.at(axis);
  }
  followed_ = followed;
  if (pixels[0] != 0 || pixels[1] != 0) mouse_.MoveBy(pixels[0], pixels[1]);
}

}  // namespace blinktrack::cli
