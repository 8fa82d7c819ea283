#include "device-backends/drivers/cmucam2/emulator/imager.h"

#include <algorithm>

namespace blinktrack::cmucam2 {
namespace {

constexpr double kBallRadius = 0.06;  // In view widths.
constexpr double kViewAspect = 2.0 * 87 / 143;
// A servo's step is about 0.8°, and the view about 50° wide.
constexpr double kViewsPerServoStep = 0.016;

uint8_t Level(double value) {
  return static_cast<uint8_t>(std::clamp<double>(value + 0.5, kMinLevel, kMaxLevel));
}

Colour CrYCbOf(const Colour& colour) {
  const double y = 0.31 * colour[0] + 0.59 * colour[1] + 0.11 * colour[2];
  return {Level(128 + 0.713 * (colour[0] - y)), Level(y), Level(128 + 0.564 * (colour[2] - y))};
}

}  // namespace

Scenery RedBall(scene::SceneView view) {
  return [view = std::move(view)](Time time) -> View {
    return [ball = view.mounting.InPicture(view.wall->PenPosition(0, time))](double x,
                                                                             double y) -> Colour {
      const double across = (x - ball.x) / kBallRadius;
      const double down = (y - ball.y) / kViewAspect / kBallRadius;
      const double squared = across * across + down * down;
      if (squared < 1)
        return {Level(238 - 25 * squared), Level(70 - 35 * squared), Level(60 - 30 * squared)};
      if (y > 0.85) return {120, 96, 64};  // The floor.
      return {Level(70 + 40 * x), Level(100 + 30 * x - 20 * y), Level(150 - 40 * y)};
    };
  };
}

Picture Expose(const View& view, const Window& window, const Modes& modes, int pan, int tilt) {
  std::array<uint8_t, 256> response{};
  const double gain = modes.Of("CR", kContrast) / 127.0;
  const int lift = modes.Of("CR", kBrightness) - 127;
  const bool powered = modes.Of("CP") != 0;
  for (int level = 0; level < 256; ++level)
    response.at(level) = powered ? Level(128 + (level - 128) * gain + lift) : kMinLevel;

  const Window full = modes.full_window();
  const bool rgb = (modes.Of("CR", kColourMode) & kRgb) != 0;
  const bool differences = modes.Of("PD") != 0;
  Picture picture = {window};
  picture.pixels.reserve(size_t{1} * window.width() * window.height());
  for (int y = window.top; y <= window.bottom; ++y) {
    Colour before{};
    for (int x = window.left; x <= window.right; ++x) {
      Colour colour = view((x + 0.5) / full.width() + (pan - 128) * kViewsPerServoStep,
                           (y + 0.5) / full.height() + (tilt - 128) * kViewsPerServoStep);
      for (uint8_t& level : colour) level = response[level];
      if (!rgb) colour = CrYCbOf(colour);
      Colour& pixel = picture.pixels.emplace_back(colour);
      for (size_t c = 0; differences && c < 3; ++c)
        pixel[c] = x == window.left ? 128 : Level(128 + colour[c] - before[c]);
      before = colour;
    }
  }
  return picture;
}

}  // namespace blinktrack::cmucam2
