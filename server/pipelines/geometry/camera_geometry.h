// What is known of a camera's lens, and of its place in the room. The room's origin is at the
// middle of the wall, with x to the right as a viewer sees it, y up, and z towards the viewers.
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

#include "device-backends/core/observations.h"
#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

struct LensCalibration {
  Lens lens;
  double field_of_view_degrees = 0;  // Across the picture. Unless it is 0, it stands in for `lens`.
  int width = 0;                     // Of the picture that was measured, or 0 if that is unknown.
  int height = 0;

  // Leaves the distortion out. A width of 0 is taken to be twice cx.
  double DegreesAcross(int picture_width) const {
    if (field_of_view_degrees > 0) return field_of_view_degrees;
    return std::atan2(picture_width > 0 ? picture_width / 2.0 : lens.cx, lens.fx) * 360 /
           std::numbers::pi;
  }

  // Another size may be a scaled picture or a cropped one, so no measurement carries over to it.
  std::optional<Lens> For(int picture_width, int picture_height) const {
    if (width > 0 && (width != picture_width || height != picture_height)) return std::nullopt;
    if (field_of_view_degrees == 0) return lens;
    const double focal =
        picture_width / (2 * std::tan(field_of_view_degrees * std::numbers::pi / 360));
    return Lens{focal, focal, (picture_width - 1) / 2.0, (picture_height - 1) / 2.0};
  }
};

// A point in metres, and where a camera saw it.
struct SurveyPoint {
  Vec3 place{};
  Vec2 pixel;
};

struct CameraSurvey {
  int width = 0;
  int height = 0;
  std::vector<SurveyPoint> points;
};

// Unturned, a camera is upright and looks along -z, as a head does.
struct Placement {
  Vec3 position{};
  std::array<double, 4> orientation = {1, 0, 0, 0};  // w, x, y, z.
  std::optional<double> error_px;                    // RMS, if it was fitted to a survey.
};

// The placement that a body's only camera is taken to have until it is given one: at the wall's
// middle, facing the viewers.
inline constexpr Placement kDefaultPlacement = {.orientation = {0, 0, 1, 0}};

}  // namespace blinktrack
