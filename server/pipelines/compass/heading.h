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

// Converts measured degrees to Euler pitch and roll.
Tilt EulerTilt(Tilt measured, const TiltConventions& conventions);
// The tilt from a part's raw readings, or nothing unless both its axes are calibrated.
std::optional<Tilt> TiltOf(double pitch, double roll, const std::string& part,
                           const Calibration& calibration, const TiltConventions& conventions);
Vec2 FieldOf(Vec2 raw, const Compass& compass, const TiltConventions& conventions);

// Tilt compensation: the sine and cosine of the heading. An undisturbed field gives length 1.
Vec2 Levelled(const TiltedField& reading, double dip_degrees);

struct DipFit {
  double dip_degrees = 0;
  double error_degrees = 0;  // How far the levelled fields are from length 1, as a heading.
};

// The magnetic dip that brings the levelled fields nearest to length 1. The readings must include
// tilts in each direction.
DipFit FitDip(std::span<const TiltedField> readings);

}  // namespace blinktrack
