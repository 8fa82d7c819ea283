#include "server/pipelines/pose/gyro_check.h"

#include <algorithm>
#include <utility>

namespace blinktrack {
namespace {

// Rotations are compared over spans this long: enough to stand out from a fit's noise, and short
// enough that they add like vectors.
constexpr double kMinSpanS = 0.075;
constexpr double kMaxSpanS = 0.15;
constexpr double kErrorDecay = 0.95;  // From one span to the next.
// Caps each span's error, so that one bad fit cannot decide.
constexpr double kMaxSquaredError = Squared(1.5 * kDegree);
// Another hypothesis wins if its error is at most this share of the current one's, and lower by the
// margin.
constexpr double kWinningShare = 0.4;
constexpr double kLagMargin = Squared(0.6 * kDegree);
constexpr double kAxesMargin = 4 * kMaxSquaredError;

}  // namespace

void GyroCheck::Add(const ImuSample& sample) {
  const Vector3d turned =
      history_[newest_].turned + VectorOf(sample.angular_velocity) * sample.length_s;
  newest_ = (newest_ + 1) % history_.size();
  history_[newest_] = {sample.end_s, turned};
}

std::optional<Vector3d> GyroCheck::IntegralAt(double time_s) const {
  const size_t size = history_.size();
  for (size_t age = 0; age + 1 < size && time_s <= history_[newest_].time_s; ++age) {
    const GyroIntegral& after = history_[(newest_ + size - age) % size];
    const GyroIntegral& before = history_[(newest_ + size - age - 1) % size];
    if (before.time_s > time_s) continue;
    if (after.time_s - before.time_s > kMinSpanS) break;
    const double share = (time_s - before.time_s) / (after.time_s - before.time_s);
    return before.turned + share * (after.turned - before.turned);
  }
  return std::nullopt;
}

void GyroCheck::Add(const Quaterniond& camera_from_head, double time_s, double period_s) {
  if (start_ && time_s - start_->time_s < kMinSpanS) return;
  const std::optional<View> start = std::exchange(start_, View{time_s, camera_from_head});
  if (!start || time_s - start->time_s > kMaxSpanS) return;

  std::array<Vector3d, kMaxLag + 1> by_gyro;
  for (int lag = 0; lag <= kMaxLag; ++lag) {
    const std::optional<Vector3d> from = IntegralAt(start->time_s - lag * period_s);
    const std::optional<Vector3d> to = IntegralAt(time_s - lag * period_s);
    if (!from || !to) return;
    by_gyro[lag] = *to - *from;
  }
  const Vector3d by_camera = RotationVectorOf(start->rotation.conjugate() * camera_from_head);
  const auto add = [&](double& error, const Vector3d& turn) {
    error = kErrorDecay * error + std::min((turn - by_camera).squaredNorm(), kMaxSquaredError);
  };
  for (int lag = 0; lag <= kMaxLag; ++lag) add(errors_[lag], by_gyro[lag]);
  add(reversed_error_, by_gyro[lag_].cwiseProduct(Vector3d(-1, 1, -1)));

  const auto wins = [](double challenger, double holder, double margin) {
    return challenger < kWinningShare * holder && challenger + margin < holder;
  };
  const auto* best = std::ranges::min_element(errors_);
  if (wins(*best, errors_[lag_], kLagMargin)) lag_ = static_cast<int>(best - errors_.begin());
  axes_reversed_ =
      axes_reversed_ ? reversed_error_ < *best : wins(reversed_error_, *best, kAxesMargin);
}

}  // namespace blinktrack
