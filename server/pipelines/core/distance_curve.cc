#include "server/pipelines/core/distance_curve.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "device-backends/base/median.h"

namespace blinktrack {
namespace {

// A smaller change from one distance to the next is lost in the noise of a dot's outline.
constexpr double kMinDiameterStepPx = 0.05;

}  // namespace

double DiameterOf(double area_px) { return 2 * std::sqrt(area_px * std::numbers::inv_pi); }

absl::StatusOr<DistanceCurve> DistanceCurve::Through(const std::vector<Point>& measured) {
  std::map<double, std::vector<double>> diameters;  // By distance.
  for (const auto& [distance_m, diameter_px] : measured)
    diameters[distance_m].push_back(diameter_px);
  if (diameters.size() < 2) return Invalid("it needs the dot's size at two distances or more.");
  DistanceCurve curve;
  std::vector<Point>& knots = curve.knots_;
  for (const auto& [distance_m, all] : diameters) knots.push_back({distance_m, MedianOf(all)});
  const double direction = std::copysign(1, knots.back().diameter_px - knots.front().diameter_px);
  for (size_t i = 1; i < knots.size(); ++i) {
    if ((knots[i].diameter_px - knots[i - 1].diameter_px) * direction >= kMinDiameterStepPx)
      continue;
    return Invalid(
        "the dot must only grow or only shrink with the distance, but it is {:.2f} pixels wide at "
        "{} m and {:.2f} at {} m. Measure those again, or use a pen whose beam spreads more.",
        knots[i - 1].diameter_px, knots[i - 1].distance_m, knots[i].diameter_px,
        knots[i].distance_m);
  }
  if (direction < 0) std::ranges::reverse(knots);
  return curve;
}

double DistanceCurve::DistanceAt(double diameter_px) const {
  const auto after = std::ranges::upper_bound(knots_.begin() + 1, knots_.end() - 1, diameter_px, {},
                                              &Point::diameter_px);
  const Point& before = *(after - 1);
  const double share =
      (diameter_px - before.diameter_px) / (after->diameter_px - before.diameter_px);
  return std::clamp(std::lerp(before.distance_m, after->distance_m, share), 0.0,
                    2 * std::max(knots_.front().distance_m, knots_.back().distance_m));
}

}  // namespace blinktrack
