// Heading from a two-axis compass and a tilt sensor. Heading is clockwise from magnetic north,
// pitch nose up and roll right side down, all in degrees.
#pragma once

#include <span>

#include "device-backends/core/tilt_settings.h"
#include "server/pipelines/core/calibration.h"

namespace blinktrack {

struct Tilt {
  double pitch = 0;
  double roll = 0;
};

// The field in units of its horizontal part, along the head's x to the left and y forwards.
struct TiltedField {
  Tilt tilt;
  Vec2 field;
};

// From degrees as measured.
Tilt EulerTilt(Tilt measured, const TiltConventions& conventions);
// From a part's words, if it has both its curves.
std::optional<Tilt> TiltOf(double pitch, double roll, const std::string& part,
                           const Calibration& calibration, const TiltConventions& conventions);
Vec2 FieldOf(Vec2 raw, const Compass& compass, const TiltConventions& conventions);

// The sine and cosine of the heading. Undisturbed, its length is 1.
Vec2 Levelled(const TiltedField& reading, double dip_degrees);

struct DipFit {
  double dip_degrees = 0;
  double error_degrees = 0;  // How far the levelled fields are from length 1, as a heading.
};

// The dip that makes the levelled fields nearest to length 1. It needs readings that lean each way.
DipFit FitDip(std::span<const TiltedField> readings);

}  // namespace blinktrack
