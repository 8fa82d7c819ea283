// Looks for the pattern in one camera's pictures, and adjusts its exposure until the pattern shows.
#pragma once

#include <optional>
#include <string>

#include "server/calibration/procedure.h"
#include "server/pipelines/pattern/pattern_finder.h"

namespace blinktrack {

class PatternSearch {
 public:
  static constexpr size_t kMinDots = 40;

  static constexpr Seconds kTimeout{4};

  // The pattern is steady if it moves by less than `steady_px` from one picture to the next.
  PatternSearch(PatternCamera camera, const CalibrationPattern& pattern, double steady_px = 0.5)
      : camera_(std::move(camera)),
        steady_px_(steady_px),
        finder_(std::make_unique<PatternFinder>(pattern)) {}

  // Returns the pattern's points if they are where the last picture had them, as the mean of the
  // two. That passes over a pattern that is still fading in, and a camera that is moving.
  std::optional<PatternSighting> OnPicture(const Image& image, Time captured);

  const std::string& camera() const { return camera_.id; }
  const PatternSighting& last_sighting() const { return last_; }
  // Why no picture has given points, with the remedy.
  std::string Problem() const;

 private:
  bool AdjustExposure(const Image& image, const PatternSighting& sighting);

  PatternCamera camera_;
  double steady_px_;
  std::unique_ptr<PatternFinder> finder_;
  PatternSighting last_;
  std::optional<int> white_;  // Of the last picture.
};

}  // namespace blinktrack
