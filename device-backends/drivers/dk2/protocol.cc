#include "device-backends/drivers/dk2/protocol.h"

namespace blinktrack::dk2 {
namespace {

constexpr double kSensorUnit = 1e-4;  // Of m/s² and of rad/s.
constexpr double kMatrixUnit = 1.0 / ((1 << 20) - 1);

enum TrackingFlag : uint8_t { kEnable = 0x01, kStepPhase = 0x02, kCarrier = 0x04 };
constexpr uint8_t kAllBright = 255;

Bytes Blank(ReportKind kind) {
  Bytes report(kind.size);
  report[0] = kind.id;
  return report;
}

int ReadWord(ByteSpan bytes, size_t offset) {
  return static_cast<int>(ReadUnsigned(bytes, offset, 2));
}

// Three signed 21-bit numbers in one big-endian word.
Vec3 ReadTriple(ByteSpan bytes, size_t offset, double unit) {
  uint64_t word = 0;
  for (const uint8_t byte : bytes.subspan(offset, 8)) word = word << 8 | byte;
  const auto field = [&](int i) {
    return static_cast<double>(static_cast<int64_t>(word << 21 * i) >> 43) * unit;
  };
  return {field(0), field(1), field(2)};
}

SensorCalibration ReadSensor(ByteSpan report, size_t offset_at, size_t matrix_at) {
  SensorCalibration sensor = {.offset = ReadTriple(report, offset_at, kSensorUnit)};
  for (size_t row = 0; row < 3; ++row) {
    sensor.matrix[row] = ReadTriple(report, matrix_at + 8 * row, kMatrixUnit);
    sensor.matrix[row][row] += 1;
  }
  return sensor;
}

}  // namespace

uint32_t ReadUnsigned(ByteSpan bytes, size_t offset, size_t size) {
  uint32_t value = 0;
  for (size_t i = 0; i < size; ++i) value |= uint32_t{bytes[offset + i]} << 8 * i;
  return value;
}

void WriteUnsigned(Bytes& bytes, size_t offset, size_t size, uint32_t value) {
  for (size_t i = 0; i < size; ++i) bytes[offset + i] = value >> 8 * i;
}

Configuration Configuration::Read(ByteSpan report) { return {report[3], report[4] + 1}; }

Bytes Configuration::Write() const {
  Bytes report = Blank(kConfiguration);
  report[3] = flags;
  report[4] = samples_per_report - 1;
  WriteUnsigned(report, 5, 2, kSampleRateHz);
  return report;
}

Ranges Ranges::Read(ByteSpan report) {
  return {report[3], ReadWord(report, 4), ReadWord(report, 6)};
}

Bytes Ranges::Write() const {
  Bytes report = Blank(kRanges);
  report[3] = accelerometer_g;
  WriteUnsigned(report, 4, 2, gyro_degrees_per_s);
  WriteUnsigned(report, 6, 2, magnetometer_milligauss);
  return report;
}

Tracking Tracking::Read(ByteSpan report) {
  const LedMode lit = (report[4] & kStepPhase) != 0 ? LedMode::kBlinking : LedMode::kSteady;
  return {.mode = (report[4] & kEnable) != 0 ? lit : LedMode::kOff,
          .on_time_us = ReadWord(report, 6),
          .interval_us = ReadWord(report, 8),
          .duty = report[12]};
}

Bytes Tracking::Write() const {
  Bytes report = Blank(kTracking);
  if (mode == LedMode::kSteady) report[3] = kAllBright;
  if (mode != LedMode::kOff) report[4] = kEnable | kCarrier;
  if (mode == LedMode::kBlinking) report[4] |= kStepPhase;
  WriteUnsigned(report, 6, 2, on_time_us);
  WriteUnsigned(report, 8, 2, interval_us);
  report[12] = duty;
  return report;
}

Bytes KeepAlive(std::chrono::milliseconds timeout) {
  Bytes report = Blank(kKeepAlive);
  report[3] = kInput.id;
  WriteUnsigned(report, 4, 2, timeout.count());
  return report;
}

Vec3 SensorCalibration::Apply(const Vec3& raw) const {
  Vec3 corrected{};
  for (size_t row = 0; row < 3; ++row) {
    for (size_t i = 0; i < 3; ++i) corrected[row] += matrix[row][i] * (raw[i] - offset[i]);
  }
  return corrected;
}

ImuCalibration ImuCalibration::Read(ByteSpan report) {
  return {ReadSensor(report, 3, 19), ReadSensor(report, 11, 43)};
}

Position Position::Read(ByteSpan report) {
  Position position = {.index = ReadWord(report, 24),
                       .count = ReadWord(report, 26),
                       .is_imu = ReadWord(report, 28) == 1};
  for (size_t axis = 0; axis < 3; ++axis) {
    position.metres[axis] = static_cast<int32_t>(ReadUnsigned(report, 4 + 4 * axis, 4)) * 1e-6;
    position.normal[axis] = static_cast<int16_t>(ReadWord(report, 16 + 2 * axis));
  }
  return position;
}

Pattern Pattern::Read(ByteSpan report) {
  Pattern pattern = {
      .index = ReadWord(report, 8), .count = ReadWord(report, 10), .phases = report[3]};
  // Two bits a phase: 0 is off, 1 dim and 3 bright.
  const uint32_t levels = ReadUnsigned(report, 4, 4);
  for (int phase = 0; phase < LedModel::kPhases; ++phase) {
    pattern.code |= (levels >> (2 * phase + 1) & 1) << phase;
  }
  return pattern;
}

Input Input::Read(ByteSpan report) {
  const auto slot = [&](size_t offset) {
    return Slot{ReadTriple(report, offset, kSensorUnit),
                ReadTriple(report, offset + 8, kSensorUnit)};
  };
  return {.samples = report[3],
          .first_sample = static_cast<uint16_t>(ReadWord(report, 4)),
          .last_sample_us = ReadUnsigned(report, 8, 4),
          .slots = {slot(12), slot(28)},
          .phase = report[57],
          .exposure = static_cast<uint16_t>(ReadWord(report, 58)),
          .exposure_start_us = ReadUnsigned(report, 60, 4)};
}

}  // namespace blinktrack::dk2
