#include "device-backends/drivers/dk2/emulator/headset_emulator.h"

#include <algorithm>
#include <cmath>

#include "device-backends/drivers/dk2/emulator/emulated_leds.h"

namespace blinktrack::dk2 {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;

constexpr Duration kPollDelay = microseconds(500);
constexpr int64_t kMaxSamples = 254;
// The counters wrap within the first few seconds.
constexpr uint32_t kFirstMicrosecond = 0xffd0'0000;
constexpr int kFirstSampleCount = 63'000;
constexpr int kFirstExposureCount = 65'400;

// The errors that the factory calibration removes, in report units: offsets, and a scale on x.
constexpr Vec3 kAccelerometerOffset = {2000, -1500, 3000};
constexpr Vec3 kGyroOffset = {300, -200, 100};
constexpr double kScaleCorrection = 20971;  // 2 %.
// The errors that remain after the calibration.
constexpr Input::Slot kBias = {{0.02, -0.01, 0.015}, {0.004, -0.006, 0.003}};
constexpr double kAccelerometerNoise = 0.04;
constexpr double kGyroNoise = 0.003;

void WriteTriple(Bytes& report, size_t offset, const Vec3& values, double scale) {
  uint64_t word = 0;
  for (const double value : values) word = word << 21 | (std::llround(value * scale) & 0x1fffff);
  for (size_t i = 0; i < 8; ++i) report[offset + i] = word << 1 >> (56 - 8 * i);
}

Bytes Report(ReportKind kind, const Bytes& fields = {}) {
  Bytes report(kind.size);
  report[0] = kind.id;
  std::ranges::copy(fields, report.begin() + 3);
  return report;
}

Bytes CalibrationReport() {
  Bytes report = Report(kImuCalibration);
  WriteTriple(report, 3, kAccelerometerOffset, 1);
  WriteTriple(report, 11, kGyroOffset, 1);
  WriteTriple(report, 19, {kScaleCorrection, 0, 0}, 1);
  WriteTriple(report, 43, {kScaleCorrection, 0, 0}, 1);
  return report;
}

Vec3 Uncalibrated(Vec3 value, const Vec3& offset) {
  value[0] /= 1 + kScaleCorrection / ((1 << 20) - 1);
  for (size_t axis = 0; axis < 3; ++axis) value[axis] += offset[axis] * 1e-4;
  return value;
}

Bytes PositionReport(size_t index) {
  const LedModel& model = EmulatedLeds();
  const bool is_imu = index == model.leds.size();
  const Vec3 place = TurnedAboutY(is_imu ? model.imu_position : model.leds[index].position);
  const Vec3 normal = is_imu ? Vec3() : TurnedAboutY(model.leds[index].normal);
  Bytes report = Report(kPosition, {2});
  for (size_t axis = 0; axis < 3; ++axis) {
    WriteUnsigned(report, 4 + 4 * axis, 4, std::lround(place[axis] * 1e6));
    WriteUnsigned(report, 16 + 2 * axis, 2, std::lround(normal[axis] * 1000));
  }
  WriteUnsigned(report, 24, 2, index);
  WriteUnsigned(report, 26, 2, model.leds.size() + 1);
  WriteUnsigned(report, 28, 2, is_imu ? 1 : 0);
  return report;
}

Bytes PatternReport(size_t index) {
  const LedModel& model = EmulatedLeds();
  uint32_t levels = 0;
  for (int phase = 0; phase < LedModel::kPhases; ++phase) {
    levels |= ((model.leds[index].code >> phase & 1) != 0 ? 3 : 1) << 2 * phase;
  }
  Bytes report = Report(kPattern, {LedModel::kPhases});
  WriteUnsigned(report, 4, 4, levels);
  WriteUnsigned(report, 8, 2, index);
  WriteUnsigned(report, 10, 2, model.leds.size());
  return report;
}

// The smallest of 1, 2, 4 and 8 times `lowest` that covers the request, or else the largest.
uint32_t RoundedUp(uint32_t request, uint32_t lowest) {
  uint32_t range = lowest;
  while (range < request && range < 8 * lowest) range *= 2;
  return range;
}

std::map<uint8_t, Bytes> PowerOnFeatures() {
  return {{kConfiguration.id, Report(kConfiguration, {0x2c, 0, 0xe8, 0x03})},
          {kImuCalibration.id, CalibrationReport()},
          {kRanges.id, Report(kRanges, {4, 0xd0, 0x07, 0xa0, 0x0f})},
          {kTracking.id, Report(kTracking, {0, 0, 0, 120, 0, 0x1b, 0x41, 0, 0, 127})},
          {kKeepAlive.id, Report(kKeepAlive, {kInput.id, 0x10, 0x27})}};
}

}  // namespace

HeadsetEmulator::HeadsetEmulator(const scene::HeadScene& head)
    : head_(head),
      features_(PowerOnFeatures()),
      base_pulse_{.start = head.start - std::chrono::seconds(1), .count = kFirstExposureCount} {}

std::optional<Bytes> HeadsetEmulator::GetFeature(uint8_t id) {
  const std::scoped_lock lock(mutex_);
  const size_t leds = EmulatedLeds().leds.size();
  if (id == kPosition.id) return PositionReport(position_cursor_++ % (leds + 1));
  if (id == kPattern.id) return PatternReport(pattern_cursor_++ % leds);
  return features_.contains(id) ? std::optional(features_.at(id)) : std::nullopt;
}

bool HeadsetEmulator::SetFeature(ByteSpan report, Time now) {
  const std::scoped_lock lock(mutex_);
  const uint8_t id = report.empty() ? 0 : report[0];
  if (id == kImuCalibration.id || !features_.contains(id)) {
    ++persistent_writes_;
    return true;
  }
  Bytes& stored = features_.at(id);
  if (report.size() != stored.size()) return false;
  if (id == kConfiguration.id && ((report[3] ^ stored[3]) & 0x80) != 0) ++persistent_writes_;

  const bool was_asleep = now >= alive_until_;
  if (was_asleep) next_sample_ = std::max<int64_t>(0, (now - head_.start) / milliseconds(1) + 1);
  if (was_asleep || id == kTracking.id) {
    base_pulse_ = LatestPulse(std::min(now, alive_until_));
    flashing_since_ = now;
  }
  stored.assign(report.begin(), report.end());
  if (id == kRanges.id) {
    stored[3] = RoundedUp(stored[3], 2);
    WriteUnsigned(stored, 4, 2, RoundedUp(ReadUnsigned(stored, 4, 2), 250));
  }
  alive_until_ = now + milliseconds(ReadUnsigned(features_.at(kKeepAlive.id), 4, 2));
  return true;
}

std::optional<Time> HeadsetEmulator::NextReport() const {
  const std::scoped_lock lock(mutex_);
  return DueTime();
}

std::optional<Bytes> HeadsetEmulator::TakeReport(Time now) {
  const std::scoped_lock lock(mutex_);
  if (DueTime().value_or(Time::max()) > now) return std::nullopt;
  // A host that reads late gets all the pending samples in one report.
  const int64_t last = (std::min(now - kPollDelay, alive_until_) - head_.start) / milliseconds(1);
  const int64_t first = std::max(next_sample_, last + 1 - kMaxSamples);
  next_sample_ = last + 1;

  Bytes report = Report(kInput, {static_cast<uint8_t>(last - first + 1)});
  WriteUnsigned(report, 4, 2, kFirstSampleCount + first);
  WriteUnsigned(report, 6, 2, 3100);
  WriteUnsigned(report, 8, 4, ClockAt(TimeOfSample(last)));
  const auto fill = [&](size_t offset, const Input::Slot& slot) {
    WriteTriple(report, offset, slot.acceleration, 1e4);
    WriteTriple(report, offset + 8, slot.angular_velocity, 1e4);
  };
  fill(12, MeanImuSample(first, std::max(first, last - 1)));
  if (last > first) fill(28, MeanImuSample(last, last));
  const Pulse pulse = LatestPulse(TimeOfSample(last));
  report[57] = pulse.phase;
  WriteUnsigned(report, 58, 2, pulse.count);
  WriteUnsigned(report, 60, 4, ClockAt(pulse.start));
  return report;
}

std::optional<HeadsetEmulator::Pulse> HeadsetEmulator::PulseAfter(Time time) const {
  const std::scoped_lock lock(mutex_);
  if (!Flashing()) return std::nullopt;
  const Pulse pulse = PulseNumber(LatestPulse(time).count - base_pulse_.count + 1);
  return pulse.start < alive_until_ ? std::optional(pulse) : std::nullopt;
}

void HeadsetEmulator::PowerCycle(Time now) {
  const std::scoped_lock lock(mutex_);
  base_pulse_ = LatestPulse(now);
  features_ = PowerOnFeatures();
}

int HeadsetEmulator::persistent_writes() const {
  const std::scoped_lock lock(mutex_);
  return persistent_writes_;
}

Time HeadsetEmulator::TimeOfSample(int64_t sample) const {
  return head_.start + milliseconds(sample);
}

uint32_t HeadsetEmulator::ClockAt(Time time) const {
  return kFirstMicrosecond + (time - head_.start) / microseconds(1);
}

std::optional<Time> HeadsetEmulator::DueTime() const {
  const Time full = TimeOfSample(next_sample_ + features_.at(kConfiguration.id)[4]);
  return full < alive_until_ ? std::optional(full + kPollDelay) : std::nullopt;
}

bool HeadsetEmulator::Flashing() const { return (features_.at(kTracking.id)[4] & 0x01) != 0; }

// `number` counts from 1 at the start of the flashing.
HeadsetEmulator::Pulse HeadsetEmulator::PulseNumber(int64_t number) const {
  const Bytes& tracking = features_.at(kTracking.id);
  const int64_t steps = (tracking[4] & 0x02) != 0 ? number - 1 : 0;
  return {.start = flashing_since_ +
                   number * microseconds(std::max(1000U, ReadUnsigned(tracking, 8, 2))),
          .count = base_pulse_.count + static_cast<int>(number),
          .phase = tracking[3] == 255 ? 255
                                      : static_cast<int>((tracking[3] + steps) % LedModel::kPhases),
          .on_time_us = static_cast<int>(ReadUnsigned(tracking, 6, 2)),
          .duty = tracking[12]};
}

HeadsetEmulator::Pulse HeadsetEmulator::LatestPulse(Time time) const {
  const int64_t number = (time - flashing_since_) / (PulseNumber(1).start - flashing_since_);
  return Flashing() && number > 0 ? PulseNumber(number) : base_pulse_;
}

// The mean of samples `first` to `last`, both included.
Input::Slot HeadsetEmulator::MeanImuSample(int64_t first, int64_t last) {
  std::normal_distribution<double> noise;
  Input::Slot slot = kBias;
  const auto count = static_cast<double>(last - first + 1);
  for (int64_t sample = first; sample <= last; ++sample) {
    const auto [acceleration, angular_velocity] =
        head_.ImuReadingAt(TimeOfSample(sample), EmulatedLeds().imu_position);
    for (size_t axis = 0; axis < 3; ++axis) {
      slot.acceleration[axis] +=
          (acceleration[axis] + kAccelerometerNoise * noise(random_)) / count;
      slot.angular_velocity[axis] += (angular_velocity[axis] + kGyroNoise * noise(random_)) / count;
    }
  }
  if ((features_.at(kConfiguration.id)[3] & Configuration::kCalibrated) != 0) return slot;
  return {Uncalibrated(slot.acceleration, kAccelerometerOffset),
          Uncalibrated(slot.angular_velocity, kGyroOffset)};
}

}  // namespace blinktrack::dk2
