// The Oculus Rift DK2 headset's HID reports, after the firmware that Oculus published. Fields are
// little-endian, but for packed triples. docs/devices/dk2.md says which facts are inferred.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "device-backends/core/observations.h"
#include "device-backends/transport/usb_id.h"

namespace blinktrack::dk2 {

inline constexpr UsbId kHeadsetId = {0x2833, 0x0021};

struct ReportKind {
  uint8_t id;
  size_t size;  // With the ID and the two-byte command number.

  bool Matches(ByteSpan bytes) const { return bytes.size() >= size && bytes[0] == id; }
};

inline constexpr ReportKind kConfiguration = {0x02, 7};
inline constexpr ReportKind kImuCalibration = {0x03, 69};
inline constexpr ReportKind kRanges = {0x04, 8};
inline constexpr ReportKind kInput = {0x0b, 64};
inline constexpr ReportKind kTracking = {0x0c, 13};
inline constexpr ReportKind kPosition = {0x0f, 30};
inline constexpr ReportKind kPattern = {0x10, 12};
inline constexpr ReportKind kKeepAlive = {0x11, 6};

inline constexpr int kSampleRateHz = 1000;
inline constexpr int kFrameIntervalUs = 16666;

uint32_t ReadUnsigned(ByteSpan bytes, size_t offset, size_t size);
void WriteUnsigned(Bytes& bytes, size_t offset, size_t size, uint32_t value);

// The driver writes only the four reports below. None is persistent, except for the configuration's
// top bit, which is always written back as it was read.

struct Configuration {
  enum Flag : uint8_t {
    kRawCounts = 0x01,
    kCalibrate = 0x02,
    kCalibrated = 0x04,
    kCommandKeepAlive = 0x20
  };

  uint8_t flags = 0x2c;  // As at power-on.
  int samples_per_report = 1;

  static Configuration Read(ByteSpan report);
  Bytes Write() const;
};

struct Ranges {
  int accelerometer_g = 4;
  int gyro_degrees_per_s = 2000;
  int magnetometer_milligauss = 4000;

  static Ranges Read(ByteSpan report);
  Bytes Write() const;
};

enum class LedMode : uint8_t { kBlinking, kSteady, kOff };

struct Tracking {
  LedMode mode = LedMode::kBlinking;
  int on_time_us = 350;
  int interval_us = kFrameIntervalUs;
  int duty = 127;

  static Tracking Read(ByteSpan report);
  Bytes Write() const;
  bool operator==(const Tracking&) const = default;
};

// The keep-alive report also selects the DK2's format for input reports, and not the DK1's.
Bytes KeepAlive(std::chrono::milliseconds timeout);

// Corrected = matrix × (raw - offset).
struct SensorCalibration {
  Vec3 offset{};
  std::array<Vec3, 3> matrix = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  Vec3 Apply(const Vec3& raw) const;
};

struct ImuCalibration {
  SensorCalibration accelerometer;
  SensorCalibration gyro;

  static ImuCalibration Read(ByteSpan report);
};

// In the LED model's axes: x to the wearer's left, y up and z forwards.
struct Position {
  int index = 0;
  int count = 0;
  bool is_imu = false;
  Vec3 metres{};
  Vec3 normal{};  // Of any length.

  static Position Read(ByteSpan report);
};

struct Pattern {
  int index = 0;
  int count = 0;
  int phases = 0;
  uint16_t code = 0;  // Bit k is 1 if the LED is bright in phase k.

  static Pattern Read(ByteSpan report);
};

struct Input {
  struct Slot {
    Vec3 acceleration;      // In m/s².
    Vec3 angular_velocity;  // In rad/s.
  };

  int samples = 0;  // With more than two, slot 0 is the mean of all but the last.
  uint16_t first_sample = 0;
  uint32_t last_sample_us = 0;
  std::array<Slot, 2> slots{};
  int phase = 0;
  uint16_t exposure = 0;
  uint32_t exposure_start_us = 0;

  static Input Read(ByteSpan report);
};

// Converts between the LED model's axes and the head's, by a rotation of 180 degrees about y.
constexpr Vec3 TurnedAboutY(const Vec3& v) { return {-v[0], v[1], -v[2]}; }

}  // namespace blinktrack::dk2
