#include "device-backends/simulation/display_picture.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "device-backends/simulation/slides.h"

namespace blinktrack::scene {
namespace {

constexpr double kDisplayWhite = 200;
constexpr double kSlideS = 4;
constexpr int kSlides = 8;
constexpr double kFlickerHz = 100;
constexpr double kFlickerDepth = 0.15;

// A triangle wave between 0 and 1, with a period of 1.
double Bounce(double cycles) { return std::abs(2 * (cycles - std::floor(cycles)) - 1); }

double BrightnessOf(const DisplayPicture::Camera& camera) {
  return camera.gain * camera.exposure_s / DisplayPicture::Camera().exposure_s;
}

}  // namespace

Image DisplayPicture::Take(const Camera& camera, Time time) {
  const double seconds = std::max(0.0, ToSeconds(time - view_.wall->start()));
  DrawContent(camera, seconds);
  Expose(camera, seconds);
  AddPens(camera, time);
  buffer_.Resize(camera.width, camera.height);
  ReadRgb(canvas_.row(0), buffer_);
  return buffer_.image();
}

void DisplayPicture::DrawContent(const Camera& camera, double seconds) {
  const double width = camera.width;
  const double height = camera.height;
  const int number = static_cast<int>(std::fmod(seconds / kSlideS, kSlides));
  if (const ByteSpan shown = shown_.Take(camera.width, camera.height); !shown.empty()) {
    if (canvas_.width() != camera.width || canvas_.height() != camera.height)
      canvas_ = Canvas(camera.width, camera.height, {});
    for (size_t i = 0; i < shown.size(); ++i)
      std::fill_n(canvas_.row(0) + 3 * i, 3, static_cast<uint8_t>(shown[i] * kDisplayWhite / 255));
    return;
  }
  if (std::exchange(slide_number_, number) != number || slide_.width() != camera.width ||
      slide_.height() != camera.height) {
    slide_ = Canvas(camera.width, camera.height, {});
    DrawSlide(slide_, {-1, -1}, {width, height}, number, kDisplayWhite);
  }
  canvas_ = slide_;
  const Pixel ball = {width * Bounce(seconds / 9), height * Bounce(seconds / 5.3 + 0.3)};
  canvas_.DrawLine(ball, ball, 0.045 * width, {kDisplayWhite, 0.6 * kDisplayWhite, 30});
  DrawCursor(canvas_,
             {width * (0.6 + 0.3 * std::sin(0.6 * seconds)),
              height * (0.55 + 0.35 * std::sin(0.9 * seconds))},
             kDisplayWhite);
}

// Each row averages the flicker over its own exposure, which leaves none after whole periods.
void DisplayPicture::Expose(const Camera& camera, double seconds) {
  const double periods = std::numbers::pi * kFlickerHz * camera.exposure_s;
  const double ripple = kFlickerDepth * std::sin(periods) / periods;
  for (int y = 0; y < camera.height; ++y) {
    const double phase = kFlickerHz * (seconds + camera.readout_s * y / camera.height);
    const double light =
        BrightnessOf(camera) * (1 + ripple * std::sin(2 * std::numbers::pi * phase));
    const auto scale = static_cast<int>(std::lround(256 * std::pow(light, 1 / kCameraGamma)));
    if (scale == 256) continue;
    for (uint8_t& level : std::span(canvas_.row(y), size_t{3} * camera.width))
      level = static_cast<uint8_t>(std::min(255, level * scale >> 8));
  }
}

void DisplayPicture::AddPens(const Camera& camera, Time time) {
  const WallScene& wall = *view_.wall;
  const std::vector<LaserColour>& colours = view_.pen_colours;
  const Duration half_exposure = FromSeconds(camera.exposure_s / 2);
  for (int pen = 0; pen < wall.pens(); ++pen) {
    if (!wall.ButtonHeld(pen, time)) continue;
    const auto pixel_at = [&](Time moment) {
      const WallPoint place = view_.mounting.InPicture(wall.PenPosition(pen, moment));
      return Pixel{place.x * camera.width, place.y * camera.height};
    };
    Laser laser = {.colour = colours.at(pen % colours.size())};
    const Time row_time =
        time + FromSeconds(camera.readout_s * (pixel_at(time).y / camera.height - 0.5));
    laser.peak *= BrightnessOf(camera) * wall.LitShare(pen, row_time, Seconds(camera.exposure_s));
    laser.sigma_px *= std::max(1.0, camera.width / 640.0);
    canvas_.AddDot(pixel_at(time - half_exposure), pixel_at(time + half_exposure), laser);
  }
}

}  // namespace blinktrack::scene
