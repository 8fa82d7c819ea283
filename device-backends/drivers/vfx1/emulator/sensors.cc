#include "device-backends/drivers/vfx1/emulator/sensors.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace blinktrack::vfx1 {
namespace {

constexpr double kRadians = std::numbers::pi / 180;
constexpr double kCompassNoise = 0.003;  // Of the horizontal field.
constexpr int kReportsPerSpike = 400;

double TiltWord(double degrees, double level, double gain) {
  return std::round(level + gain * std::tan(std::clamp(degrees, -70.0, 70.0) * kRadians));
}

}  // namespace

Report Sensors::AnglesAt(Part part, Time time) const {
  const double t = ToSeconds(time - view_.head.start);
  if (const std::optional<HeadCommand> command = view_.commands->head()) {
    return {.part = part,
            .yaw = std::remainder(command->yaw_degrees - command->turn_degrees_per_s * t, 360),
            .pitch = command->pitch_degrees + command->rocking_degrees * std::cos(2 * t),
            .roll = command->roll_degrees + command->rocking_degrees * std::sin(2 * t)};
  }
  if (part == kPuck) {
    // Each button is pressed in turn, and then none.
    return {.part = part,
            .pitch = 25 * std::sin(0.9 * t),
            .roll = 35 * std::sin(0.6 * t),
            .buttons = static_cast<uint8_t>(1 << (static_cast<int64_t>(std::abs(t)) % 4) & 0b111)};
  }
  const auto [w, x, y, z] = view_.head.PoseAt(time).orientation;
  return {.part = part,
          .yaw = std::atan2(2 * (x * z + w * y), 1 - 2 * (x * x + y * y)) / kRadians,
          .pitch = std::asin(2 * (w * x - y * z)) / kRadians,
          .roll = -std::atan2(2 * (x * y + w * z), 1 - 2 * (x * x + z * z)) / kRadians};
}

Report Sensors::Sense(Part part, Time time, Format format) {
  Report report = AnglesAt(part, time);
  if (format != Format::kRaw) return report;

  const double h = -report.yaw * kRadians;
  const double p = report.pitch * kRadians;
  const double r = report.roll * kRadians;
  const double down = std::tan(kDipDegrees * kRadians);
  std::normal_distribution<double> noise(0, kCompassNoise);
  const double forward = std::cos(h) * std::cos(p) - down * std::sin(p) + noise(random_);
  const double left = std::sin(h) * std::cos(r) -
                      std::sin(r) * (std::cos(h) * std::sin(p) + down * std::cos(p)) +
                      noise(random_);
  const bool spike = view_.commands->head() && random_() % kReportsPerSpike == 0;
  report.sine = std::round(4300 + 900 * left - 60 * forward + (spike ? 700 : 0));
  report.cosine = std::round(3900 - 60 * left + 780 * forward);
  report.pitch =
      part == kHelmet ? TiltWord(report.pitch, 2080, 700) : TiltWord(report.pitch, 520, 170);
  report.roll =
      part == kHelmet ? TiltWord(report.roll, 1990, -660) : TiltWord(report.roll, 500, 165);
  return report;
}

}  // namespace blinktrack::vfx1
