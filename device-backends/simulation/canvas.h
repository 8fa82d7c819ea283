// An RGB picture on which emulators draw a camera's view. Shapes have soft edges, as through a
// lens.
#pragma once

#include <array>

#include "device-backends/core/laser_colour.h"
#include "device-backends/core/wire.h"

namespace blinktrack::scene {

// A pixel's level is the linear light to the power of 1 / kCameraGamma.
inline constexpr double kCameraGamma = 2.2;

// Red, green and blue, as levels from 0 to 255.
using Rgb = std::array<double, 3>;

struct Pixel {
  double x = 0;
  double y = 0;
};

struct Laser {
  LaserColour colour = LaserColour::kRed;
  double peak = 4;  // At rest, in units of the light that just saturates the camera.
  double sigma_px = 1.5;
};

class Canvas {
 public:
  Canvas() = default;
  Canvas(int width, int height, const Rgb& colour);

  int width() const { return width_; }
  int height() const { return height_; }
  uint8_t* row(int y) { return &rgb_[size_t{3} * width_ * y]; }
  const uint8_t* row(int y) const { return &rgb_[size_t{3} * width_ * y]; }

  void FillBox(Pixel top_left, Pixel bottom_right, const Rgb& colour);
  // A line with round ends. With equal ends it is a disc.
  void DrawLine(Pixel from, Pixel to, double radius, const Rgb& colour);
  // Adds the light of a dot that moves from `from` to `to` during the exposure. All three colour
  // channels respond to a laser, so a strong dot is white with a coloured halo.
  void AddDot(Pixel from, Pixel to, const Laser& laser);

 private:
  // Calls `visit` with each pixel within `margin` of the box, and with its three bytes.
  void ForEachPixel(Pixel a, Pixel b, double margin, const auto& visit);

  int width_ = 0;
  int height_ = 0;
  Bytes rgb_;
};

}  // namespace blinktrack::scene
