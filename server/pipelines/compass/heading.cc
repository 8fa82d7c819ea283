#include "server/pipelines/compass/heading.h"

#include <algorithm>

#include "server/pipelines/geometry/transform.h"

namespace blinktrack {
namespace {

constexpr double kMaxDipDegrees = 88;
// The solution divides by the cosine of each tilt.
constexpr double kMaxSlopeRollDegrees = 89;
// Caps each reading's error, to limit the effect of spikes.
constexpr double kMaxLengthError = 0.3;

}  // namespace

Tilt EulerTilt(Tilt measured, const TiltConventions& conventions) {
  Tilt tilt = {measured.pitch * conventions.pitch_sign, measured.roll * conventions.roll_sign};
  if (!conventions.roll_is_slope) return tilt;
  const double limit = std::sin(kMaxSlopeRollDegrees * kDegree);
  tilt.roll = std::asin(std::clamp(std::sin(tilt.roll * kDegree) / std::cos(tilt.pitch * kDegree),
                                   -limit, limit)) /
              kDegree;
  return tilt;
}

std::optional<Tilt> TiltOf(double pitch, double roll, const std::string& part,
                           const Calibration& calibration, const TiltConventions& conventions) {
  const auto pitches = calibration.tilt_curves.find(AxisName(part, "pitch"));
  const auto rolls = calibration.tilt_curves.find(AxisName(part, "roll"));
  if (pitches == calibration.tilt_curves.end() || rolls == calibration.tilt_curves.end())
    return std::nullopt;
  return EulerTilt({pitches->second.DegreesAt(pitch), rolls->second.DegreesAt(roll)}, conventions);
}

Vec2 FieldOf(Vec2 raw, const Compass& compass, const TiltConventions& conventions) {
  Vec2 field = compass.Corrected(raw);
  if (conventions.swap_compass) std::swap(field.x, field.y);
  return {field.x * conventions.sine_sign, field.y * conventions.cosine_sign};
}

// The forward axis follows Travers and Yee's patent. The sideways axis adds a cross term: roll
// couples in the part of the field that pitch has rotated downwards.
Vec2 Levelled(const TiltedField& reading, double dip_degrees) {
  const double down = std::tan(dip_degrees * kDegree);
  const double p = reading.tilt.pitch * kDegree;
  const double r = reading.tilt.roll * kDegree;
  const double cosine = (reading.field.y + down * std::sin(p)) / std::cos(p);
  const double sine =
      (reading.field.x + std::sin(r) * (cosine * std::sin(p) + down * std::cos(p))) / std::cos(r);
  return {sine, cosine};
}

DipFit FitDip(std::span<const TiltedField> readings) {
  const auto rms_error = [&](double dip_degrees) {
    double sum = 0;
    for (const TiltedField& reading : readings) {
      sum +=
          Squared(std::min(kMaxLengthError, std::abs(Levelled(reading, dip_degrees).Length() - 1)));
    }
    return std::sqrt(sum / static_cast<double>(std::max<size_t>(1, readings.size()))) / kDegree;
  };
  // The error has several local minima, so this is a coarse-to-fine grid search.
  DipFit best = {0, HUGE_VAL};
  for (const double step : {1.0, 0.1, 0.01}) {
    const double centre = best.dip_degrees;
    const int reach = step == 1 ? static_cast<int>(kMaxDipDegrees) : 9;
    for (int i = -reach; i <= reach; ++i) {
      const DipFit fit = {centre + i * step, rms_error(centre + i * step)};
      if (fit.error_degrees < best.error_degrees) best = fit;
    }
  }
  return best;
}

}  // namespace blinktrack
