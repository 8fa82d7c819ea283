#include "device-backends/drivers/dk2/camera_protocol.h"

#include <bit>
#include <cmath>

#include "device-backends/drivers/dk2/protocol.h"

namespace blinktrack::dk2 {
namespace {

constexpr int kHorizontalBlankingClocks = 94;
constexpr int kRowClocks = kWidth + kHorizontalBlankingClocks;
// Other drivers' 11 rows and 111 clocks take 353 µs.
constexpr double kClocksPerMicrosecond = (11 * kRowClocks + 111) / 353.0;

constexpr size_t kFirstValueOffset = 18;
constexpr size_t kRecordBytes = 12;

}  // namespace

double ShutterMicroseconds(int rows, int clocks) {
  return (rows * kRowClocks + clocks) / kClocksPerMicrosecond;
}

RegisterWrites ExposureSequence(const Exposure& exposure) {
  const int64_t clocks = std::lround(exposure.microseconds * kClocksPerMicrosecond);
  return {{kAnalogGain, static_cast<uint16_t>(exposure.gain)},
          {kShutterRows, static_cast<uint16_t>(clocks / kRowClocks)},
          {kShutterClocks, static_cast<uint16_t>(clocks % kRowClocks)}};
}

RegisterWrites SyncSequence(const Exposure& exposure) {
  const RegisterWrites exposing = ExposureSequence(exposure);
  return {// A mirrored picture fits the LEDs almost as well, so the flips are written, not assumed.
          {kReadMode, kFlipBoth},
          {kAutomaticControls, 0},
          {kBlackLevelControl, 1},
          {kBlackLevel, 0x81},
          exposing[0],
          {kVerticalBlanking, 5},
          {kHorizontalBlanking, kHorizontalBlankingClocks},
          {kChipControl, kFreeRunning},
          exposing[1],
          exposing[2],
          {kChipControl, kTriggered},
          {kLedOut, 2}};
}

RegisterWrites FreeRunningSequence() {
  return {{kLedOut, 0},
          {kBlackLevelControl, 0x80},
          {kAnalogGain, 0x20},
          {kVerticalBlanking, 57},
          {kChipControl, kFreeRunning},
          {kShutterRows, 0xf0},
          {kShutterClocks, 0}};
}

std::optional<Lens> ReadLens(ByteSpan calibration) {
  if (calibration.size() < kFirstValueOffset + 8 * kRecordBytes + sizeof(double))
    return std::nullopt;
  const auto value = [&](size_t record) {
    const size_t offset = kFirstValueOffset + record * kRecordBytes;
    return std::bit_cast<double>(uint64_t{ReadUnsigned(calibration, offset + 4, 4)} << 32 |
                                 ReadUnsigned(calibration, offset, 4));
  };
  const Lens lens = {value(0), value(1), value(2), value(3), value(4),
                     value(5), value(6), value(7), value(8)};
  const auto near = [](double actual, double usual, double margin) {
    return std::abs(actual - usual) < margin;  // False for a NaN.
  };
  const bool plausible = near(lens.fx, 700, 400) && near(lens.fy / lens.fx, 1, 0.1) &&
                         near(lens.cx, kWidth / 2.0, 120) && near(lens.cy, kHeight / 2.0, 120) &&
                         near(lens.k1, 0, 2) && near(lens.k2, 0, 5) && near(lens.k3, 0, 10) &&
                         near(lens.p1, 0, 0.1) && near(lens.p2, 0, 0.1);
  return plausible ? std::optional(lens) : std::nullopt;
}

}  // namespace blinktrack::dk2
