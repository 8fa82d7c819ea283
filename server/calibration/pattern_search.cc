#include "server/calibration/pattern_search.h"

#include <algorithm>
#include <cmath>

#include "device-backends/base/median.h"
#include "device-backends/core/light_meter.h"

namespace blinktrack {
namespace {

// The exposure is raised towards kWantedWhite from below kDimWhite. That stays under the level at
// which a webcam's auto_tune would lower it again.
constexpr double kWantedWhite = 190;
constexpr double kDimWhite = 130;
constexpr int kClippedWhite = 250;
// Levels follow the light to a power between 1 / 2.2 and 1, so this step overshoots for neither by
// much.
constexpr double kExposureExponent = 1.3;
constexpr double kMaxExposureStep = 8;
constexpr double kDarkeningStep = 0.4;

}  // namespace

bool PatternSearch::AdjustExposure(const Image& image, const PatternSighting& sighting) {
  white_ = WhiteLevelOf(image, camera_.masks);
  std::vector<double> levels;
  levels.reserve(sighting.points.size());
  for (const auto& [pixel, wall] : sighting.points)
    levels.push_back(image.row(static_cast<int>(pixel.y))[static_cast<int>(pixel.x)]);
  const bool found = levels.size() >= kMinDots;
  const double white = found ? MedianOf(levels) : *white_;
  if (white < kDimWhite)
    return camera_.exposure->Scale(
        std::min(std::pow(kWantedWhite / (white + 1), kExposureExponent), kMaxExposureStep));
  return !found && white >= kClippedWhite && camera_.exposure->Scale(kDarkeningStep);
}

std::optional<PatternSighting> PatternSearch::OnPicture(const Image& image, Time captured) {
  if (!camera_.exposure->IsSettled(captured)) return std::nullopt;
  const PatternSighting earlier = std::exchange(last_, finder_->Find(image));
  if (AdjustExposure(image, last_)) return std::nullopt;
  PatternSighting mean = {last_.tags, last_.mirrored};
  for (const CalibrationPoint& point : last_.points) {
    const CalibrationPoint* same = SameDotIn(earlier.points, point);
    if (same != nullptr && Distance(same->pixel, point.pixel) < steady_px_)
      mean.points.push_back({(same->pixel + point.pixel) * 0.5, point.wall});
  }
  const bool steady =
      mean.points.size() >= kMinDots && 4 * mean.points.size() >= 3 * last_.points.size();
  return steady ? std::optional(mean) : std::nullopt;
}

std::string PatternSearch::Problem() const {
  if (!white_) return "it gave no picture. `blinktrack devices` says why.";
  if (last_.points.size() >= kMinDots)
    return "the pattern moves in its picture. Fix the camera firmly.";
  if (last_.tags > 0)
    return fmt::format(
        "it saw too little of the pattern: {} of its tags and {} dots, where it needs {} dots. Aim "
        "and focus it.",
        last_.tags, last_.points.size(), kMinDots);
  if (*white_ < kDimWhite / 4)
    return "it saw none of the pattern, and its picture is dark. Uncover it, raise its gain, or "
           "take off any filter. Otherwise calibrate by pen.";
  return "it saw none of the pattern. Show it full screen, and aim and focus the camera so that it "
         "sees a tenth of the wall or more.";
}

}  // namespace blinktrack
