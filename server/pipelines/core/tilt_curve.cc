#include "server/pipelines/core/tilt_curve.h"

#include <algorithm>
#include <cmath>

namespace blinktrack {
namespace {

// An electrolytic sensor runs dry beyond this.
constexpr double kSensorRangeDegrees = 70;

double DegreesBetween(const TiltCurve::Point& a, const TiltCurve::Point& b, double raw) {
  return std::lerp(a.degrees, b.degrees, (raw - a.raw) / (b.raw - a.raw));
}

std::vector<TiltCurve::Point> MeansByAngle(std::vector<TiltCurve::Point> points) {
  std::ranges::sort(points, {}, &TiltCurve::Point::degrees);
  std::vector<TiltCurve::Point> means;
  int count = 0;
  for (const TiltCurve::Point& point : points) {
    if (means.empty() || means.back().degrees != point.degrees) {
      means.push_back(point);
      count = 0;
    }
    means.back().raw += (point.raw - means.back().raw) / ++count;
  }
  return means;
}

}  // namespace

absl::StatusOr<TiltCurve> TiltCurve::Through(std::vector<Point> measured) {
  const std::vector<Point> means = MeansByAngle(measured);
  if (means.size() < 2) return Invalid("it needs readings at two angles or more.");
  if (std::max(-means.front().degrees, means.back().degrees) >= 90)
    return Invalid("its angles must lie between -90 and 90 degrees.");
  const double direction = means.back().raw - means.front().raw;
  TiltCurve curve;
  for (const Point& point : means) {
    if (curve.knots_.empty() || (point.raw - curve.knots_.back().raw) * direction > 0) {
      curve.knots_.push_back(point);
      continue;
    }
    Point& last = curve.knots_.back();
    if (point.raw != last.raw || direction == 0) {
      return Invalid(
          "its readings must only rise or only fall, but {} degrees gives {} and {} degrees gives "
          "{}. Measure those again.",
          last.degrees, last.raw, point.degrees, point.raw);
    }
    // Where the sensor has saturated, the reading maps to the angle nearest to level.
    if (std::abs(point.degrees) < std::abs(last.degrees)) last = point;
  }
  if (direction < 0) std::ranges::reverse(curve.knots_);
  curve.measured_ = std::move(measured);
  return curve;
}

double TiltCurve::DegreesAt(double raw) const {
  const auto after =
      std::ranges::upper_bound(knots_.begin() + 1, knots_.end() - 1, raw, {}, &Point::raw);
  const double limit = std::max(
      {kSensorRangeDegrees, std::abs(knots_.front().degrees), std::abs(knots_.back().degrees)});
  return std::clamp(DegreesBetween(*(after - 1), *after, raw), -limit, limit);
}

// Interpolating over two steps, without the middle knot, has four times the error of one step.
double TiltCurve::error_degrees() const {
  double worst = 0;
  for (size_t i = 1; i + 1 < knots_.size(); ++i) {
    worst = std::max(worst, std::abs(DegreesBetween(knots_[i - 1], knots_[i + 1], knots_[i].raw) -
                                     knots_[i].degrees) /
                                4);
  }
  return worst;
}

}  // namespace blinktrack
