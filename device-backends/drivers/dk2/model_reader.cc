#include "device-backends/drivers/dk2/model_reader.h"

#include <cmath>
#include <utility>

namespace blinktrack::dk2 {
namespace {

constexpr double kMaxDistanceFromOriginM = 0.5;

double LengthOf(const Vec3& v) { return std::hypot(v[0], v[1], v[2]); }

}  // namespace

bool ModelReader::Add(const Position& position) {
  if (position.index >= position.count || position.count > LedModel::kMaxLeds ||
      LengthOf(position.metres) > kMaxDistanceFromOriginM ||
      (!position.is_imu && LengthOf(position.normal) == 0)) {
    return false;
  }
  if (std::exchange(count_, position.count) != position.count) positions_.clear();
  positions_[position.index] = position;
  return true;
}

bool ModelReader::Add(const Pattern& pattern) {
  if (pattern.index >= LedModel::kMaxLeds || pattern.phases != LedModel::kPhases) return false;
  codes_[pattern.index] = pattern.code;
  return true;
}

std::optional<LedModel> ModelReader::model() const {
  if (count_ == 0 || std::ssize(positions_) != count_) return std::nullopt;
  LedModel model;
  for (const auto& [index, position] : positions_) {
    if (position.is_imu) {
      model.imu_position = TurnedAboutY(position.metres);
      continue;
    }
    if (!codes_.contains(index)) return std::nullopt;
    Vec3 normal = TurnedAboutY(position.normal);
    for (double& part : normal) part /= LengthOf(position.normal);
    model.leds.resize(index + 1);  // The IMU's index gets a zero normal, so is never visible.
    model.leds[index] = {TurnedAboutY(position.metres), normal, codes_.at(index)};
  }
  return model;
}

}  // namespace blinktrack::dk2
