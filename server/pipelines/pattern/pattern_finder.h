// Finds the calibration pattern in a camera's picture, which may be slanted, turned or mirrored,
// and may show only a part of it.
#pragma once

#include <memory>
#include <vector>

#include "device-backends/core/image.h"
#include "pattern/calibration_pattern.h"
#include "server/pipelines/geometry/wall_projection.h"

namespace blinktrack {

struct PatternSighting {
  int tags = 0;
  bool mirrored = false;
  std::vector<CalibrationPoint> points;  // Row by row of the pattern.
};

// The point of a sighting that is at the same place on the wall, or null.
const CalibrationPoint* SameDotIn(const std::vector<CalibrationPoint>& points,
                                  const CalibrationPoint& dot);

// It belongs to one thread.
class PatternFinder {
 public:
  explicit PatternFinder(const CalibrationPattern& pattern);
  ~PatternFinder();

  PatternSighting Find(const Image& image);

 private:
  class TagDetector;

  CalibrationPattern pattern_;
  std::unique_ptr<TagDetector> detector_;
};

}  // namespace blinktrack
