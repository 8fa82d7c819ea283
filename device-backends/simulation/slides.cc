#include "device-backends/simulation/slides.h"

#include <random>

namespace blinktrack::scene {
namespace {

// As shares of the display's white.
constexpr Rgb kWhite = {1, 1, 1};
constexpr Rgb kNavy = {0.18, 0.2, 0.34};
constexpr std::array<Rgb, 4> kAccents = {
    {{0.92, 0.3, 0.22}, {0.25, 0.75, 0.35}, {0.95, 0.8, 0.2}, {0.25, 0.55, 0.95}}};
constexpr int kLines = 6;

Rgb Scaled(Rgb colour, double white) {
  for (double& level : colour) level *= white;
  return colour;
}

}  // namespace

void DrawSlide(Canvas& canvas, Pixel top_left, Pixel bottom_right, int number, double white) {
  std::minstd_rand random(number + 1);
  const auto between = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random() % 1000) / 1000;
  };
  const double width = bottom_right.x - top_left.x;
  const double height = bottom_right.y - top_left.y;
  const auto at = [&](double x, double y) {
    return Pixel{top_left.x + x * width, top_left.y + y * height};
  };
  const bool dark = number % 2 == 1;
  canvas.FillBox(top_left, bottom_right, Scaled(dark ? kNavy : kWhite, white));
  canvas.FillBox(top_left, at(1, 0.14), Scaled(kAccents.at(number % kAccents.size()), white));
  const Rgb ink = Scaled(dark ? kWhite : kNavy, white);
  for (int line = 0; line < kLines; ++line) {
    const double y = 0.26 + 0.125 * line;
    canvas.DrawLine(at(0.07, y), at(0.07, y), 0.007 * width,
                    Scaled(kAccents.at(random() % kAccents.size()), white));
    const int letters = 25 + static_cast<int>(random() % 25);
    for (int letter = 0; letter < letters; ++letter) {
      if (random() % 6 == 0) continue;
      const double x = 0.12 + 0.016 * letter;
      canvas.DrawLine(at(x, y + 0.02), at(x + between(-0.006, 0.01), y - between(0.005, 0.035)),
                      0.0022 * width, ink);
    }
  }
}

void DrawCursor(Canvas& canvas, Pixel tip, double white) {
  for (const Pixel corner : {Pixel{0, 10}, Pixel{2, 8}, Pixel{4, 8}, Pixel{7, 7}})
    canvas.DrawLine(tip, {tip.x + corner.x, tip.y + corner.y}, 1.3, Scaled(kWhite, white));
}

}  // namespace blinktrack::scene
