#include "device-backends/simulation/canvas.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace blinktrack::scene {
namespace {

constexpr double kEdgeWidthPx = 2;
// How the red, green and blue pixels of a Bayer sensor respond to 650, 532 and 450 nm.
constexpr std::array<Rgb, 3> kSensorResponses = {{{1, 0.2, 0.12}, {0.18, 1, 0.3}, {0.1, 0.25, 1}}};
// Scatter in the lens and the screen adds a wide, faint halo.
constexpr double kHaloPeakShare = 0.03;
constexpr double kHaloSigmas = 2.7;

double DistanceToLine(Pixel point, Pixel from, Pixel to) {
  const double dx = to.x - from.x;
  const double dy = to.y - from.y;
  const double along =
      ((point.x - from.x) * dx + (point.y - from.y) * dy) / std::max(dx * dx + dy * dy, 1e-9);
  const double share = std::clamp(along, 0.0, 1.0);
  return std::hypot(point.x - from.x - share * dx, point.y - from.y - share * dy);
}

// `inside` is how far the pixel lies within the shape's edge.
void Blend(uint8_t* bytes, const Rgb& colour, double inside) {
  const double share = std::clamp(0.5 + inside / kEdgeWidthPx, 0.0, 1.0);
  for (size_t i = 0; share > 0 && i < colour.size(); ++i)
    bytes[i] = static_cast<uint8_t>(bytes[i] + share * (colour.at(i) - bytes[i]));
}

}  // namespace

Canvas::Canvas(int width, int height, const Rgb& colour)
    : width_(width), height_(height), rgb_(size_t{3} * width * height) {
  for (size_t i = 0; i < rgb_.size(); ++i) rgb_[i] = static_cast<uint8_t>(colour.at(i % 3));
}

void Canvas::ForEachPixel(Pixel a, Pixel b, double margin, const auto& visit) {
  const auto within = [](double value, int size) {
    return static_cast<int>(std::clamp<double>(value, 0, size));
  };
  const int left = within(std::min(a.x, b.x) - margin, width_);
  const int right = within(std::max(a.x, b.x) + margin + 1, width_);
  const int bottom = within(std::max(a.y, b.y) + margin + 1, height_);
  for (int y = within(std::min(a.y, b.y) - margin, height_); y < bottom; ++y) {
    for (int x = left; x < right; ++x) visit(Pixel{1.0 * x, 1.0 * y}, row(y) + ptrdiff_t{3} * x);
  }
}

void Canvas::FillBox(Pixel top_left, Pixel bottom_right, const Rgb& colour) {
  ForEachPixel(top_left, bottom_right, kEdgeWidthPx, [&](Pixel at, uint8_t* bytes) {
    Blend(bytes, colour,
          std::min({at.x - top_left.x, bottom_right.x - at.x, at.y - top_left.y,
                    bottom_right.y - at.y}));
  });
}

void Canvas::DrawLine(Pixel from, Pixel to, double radius, const Rgb& colour) {
  ForEachPixel(from, to, radius + kEdgeWidthPx, [&](Pixel at, uint8_t* bytes) {
    Blend(bytes, colour, radius - DistanceToLine(at, from, to));
  });
}

void Canvas::AddDot(Pixel from, Pixel to, const Laser& laser) {
  const double length = std::hypot(to.x - from.x, to.y - from.y);
  // The same light is spread over the streak.
  const auto profile = [length](double distance, double sigma) {
    return std::exp(-distance * distance / (2 * sigma * sigma)) /
           (1 + length / (sigma * std::sqrt(2 * std::numbers::pi)));
  };
  const double halo_sigma = kHaloSigmas * laser.sigma_px;
  const double reach = 3.5 * halo_sigma;
  const Rgb& response = kSensorResponses.at(static_cast<size_t>(laser.colour));
  ForEachPixel(from, to, reach, [&](Pixel at, uint8_t* bytes) {
    const double distance = DistanceToLine(at, from, to);
    if (distance > reach) return;
    const double light = laser.peak * (profile(distance, laser.sigma_px) +
                                       kHaloPeakShare * profile(distance, halo_sigma));
    for (size_t i = 0; i < response.size(); ++i) {
      const double total = std::pow(bytes[i] / 255.0, kCameraGamma) + light * response.at(i);
      bytes[i] =
          static_cast<uint8_t>(std::lround(255 * std::pow(std::min(total, 1.0), 1 / kCameraGamma)));
    }
  });
}

}  // namespace blinktrack::scene
