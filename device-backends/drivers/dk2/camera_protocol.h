// The DK2's camera: an MT9V034 sensor and an EEPROM, both behind a UVC extension unit. After
// Philipp Zabel's ouvrt and Oliver Kreylos's work.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "device-backends/core/lens.h"
#include "device-backends/transport/uvc.h"

namespace blinktrack::dk2 {

inline constexpr UsbId kCameraId = {0x2833, 0x0201};
inline constexpr int kWidth = 752;
inline constexpr int kHeight = 480;

// Each operation writes a request, and reads a reply of the same length.
inline constexpr ExtensionControl kSensorControl = {4, 2};
inline constexpr ExtensionControl kStartUpControl = {4, 3};
inline constexpr ExtensionControl kEepromControl = {4, 5};
inline constexpr size_t kEepromExchangeBytes = 59;
inline constexpr size_t kEepromChunkBytes = 32;

enum Operation : uint8_t { kWriteSensor = 0x04, kReadEeprom = 0x82, kReadSensor = 0x84 };
inline constexpr uint8_t kSensorAddress = 0x98;
inline constexpr uint8_t kEepromAddress = 0xa0;

enum SensorRegister : uint8_t {
  kChipVersion = 0x00,
  kHorizontalBlanking = 0x05,
  kVerticalBlanking = 0x06,
  kChipControl = 0x07,
  kShutterRows = 0x0b,
  kReadMode = 0x0d,
  kLedOut = 0x1b,
  kAnalogGain = 0x35,
  kBlackLevelControl = 0x47,
  kBlackLevel = 0x48,
  kAutomaticControls = 0xaf,
  kShutterClocks = 0xd5,
};
inline constexpr uint16_t kMt9v034 = 0x1324;
inline constexpr uint16_t kFreeRunning = 0x0188;
inline constexpr uint16_t kTriggered = 0x0198;
inline constexpr uint16_t kFlipBoth = 0x0330;

struct RegisterWrite {
  SensorRegister address;
  uint16_t value;
};
using RegisterWrites = std::vector<RegisterWrite>;

struct Exposure {
  int microseconds = 353;
  int gain = 16;  // In sixteenths.

  bool operator==(const Exposure&) const = default;
};

double ShutterMicroseconds(int rows, int clocks);

// Puts the sensor in triggered mode, in which the headset's sync cable starts each exposure.
RegisterWrites SyncSequence(const Exposure& exposure);
RegisterWrites ExposureSequence(const Exposure& exposure);
RegisterWrites FreeRunningSequence();

inline constexpr uint16_t kCalibrationAddress = 0x2000;
inline constexpr size_t kCalibrationBytes = 128;

// A fit to Kreylos's calibration of one camera, used when a camera's own cannot be read.
inline constexpr Lens kTypicalLens = {657.80,  657.65,  370.52,  236.42, -0.45592,
                                      0.22637, 0.00329, 0.00057, -0.0432};

// Parses the EEPROM's calibration block. Its record IDs and CRC are undocumented, so the values are
// read by offset, and are returned only if they are plausible.
std::optional<Lens> ReadLens(ByteSpan calibration);

}  // namespace blinktrack::dk2
