// A camera before a 16:9 wall of width 1, modelled by tracing each pixel's ray to the wall. It
// shares no formula with WallProjection.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "device-backends/core/image.h"
#include "server/pipelines/geometry/wall_projection.h"

namespace blinktrack::test {

struct WallCamera {
  int width = 640;
  int height = 400;
  double focal_px = 600;
  double distance = 1.1;
  Vec2 aim = {0.5, 0.5};  // On the wall.
  double slant = 0;       // In radians, as is the roll.
  double roll = 0;
  double barrel = 0.1;
  bool fisheye = false;
  bool mirrored = false;
  double sagitta = 0;  // How far the wall's edges curve towards the camera.
  double bezel =
      0;  // The width of the gaps between 2 by 2 tiles, whose pictures leave nothing out.
  int blur_passes = 1;  // Each has a variance of half a squared pixel.
  double gain = 1.1;    // Above 1, white clips and so blooms.

  // The place in the display's picture, which may be outside it. Nothing on a bezel.
  std::optional<Vec2> WallAt(Vec2 pixel) const;
  // Points on the display, at every `spacing` pixels.
  std::vector<CalibrationPoint> Points(int spacing) const;
  // `light_at` gives the light from 0 to 1, on the display or beside it. The result is
  // gamma-encoded and noisy.
  std::vector<uint8_t> Photograph(const std::function<double(Vec2)>& light_at) const;
  Image ImageOf(const std::vector<uint8_t>& levels) const {
    return {levels.data(), width, height, width};
  }
};

inline bool IsOnDisplay(Vec2 place) {
  return place.x >= 0 && place.x < 1 && place.y >= 0 && place.y < 1;
}

// The distance of each true point's pixel from where the view puts it, in rising order.
std::vector<double> ErrorsOf(const WallProjection& view,
                             const std::vector<CalibrationPoint>& truth);

}  // namespace blinktrack::test
