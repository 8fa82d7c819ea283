// What decoders make of bytes. Observations borrow their data for the length of a call.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "device-backends/core/lens.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// What a camera tells of when a frame was taken.
struct FrameTiming {
  Time arrival;
  uint32_t counter = 0;         // The camera's count of exposures.
  int counter_bits = 8;         // 0 if the camera has no counter.
  Seconds period{};             // From one count to the next, by the data sheet.
  Duration latency{};           // From the exposure to the earliest possible arrival.
  bool restarted = false;       // The camera was stopped since its last frame.
  std::optional<Time> exposed;  // An estimate that does not suffer from the host's delays.
};

// Neighbouring lit cells of one row, both ends included.
struct Run {
  int row;
  int first;
  int last;
};

// How a camera's cells lie on its pixels.
struct CellGrid {
  int width = 0;  // Of the picture, in pixels.
  int height = 0;
  int cells_per_pixel = 1;  // Along a row.
  int first_column = 0;     // The cell at the centre of pixel 0, 0.
  int first_row = 0;
};

// A frame from a camera that applies the threshold itself.
struct RunFrame {
  FrameTiming timing;
  CellGrid grid;
  std::span<const Run> runs;  // By row, then from left to right.
};

struct ImageFrame {
  FrameTiming timing;
  Image image;
};

// In a head's own axes, x is to the right, y up and z backwards.
using Triple = std::array<double, 3>;

// The mean over a span of the device's own time.
struct ImuSample {
  double end_s = 0;
  double length_s = 0;
  Triple acceleration{};  // In m/s², with gravity, so upwards at rest.
  Triple spin{};          // In rad/s.
};

// One flash of a headset's LEDs, for which it also triggered its camera.
struct Flash {
  double middle_s = 0;  // In the IMU's time.
  double period_s = 0;
  std::optional<int> phase;  // Which bit of their codes the LEDs showed, if they blink.
};

struct ImuReport {
  Time arrival;
  Duration latency{};      // From the newest sample to the earliest possible arrival.
  bool restarted = false;  // The device's clock jumped, so the motion since the last is unknown.
  std::span<const ImuSample> samples;  // Oldest first, and at least one.
  std::optional<Flash> flash;          // The latest.
};

// Where a headset's lights are, in metres in its own axes. An LED's ID is its index.
struct LedModel {
  static constexpr int kMostLeds = 64;
  static constexpr int kPhases = 10;

  struct Led {
    Triple position{};
    Triple normal{};    // Of unit length.
    uint16_t code = 0;  // Bit k is 1 if it is bright in phase k.
  };

  std::vector<Led> leds;
  Triple imu_position{};
};

// A pipeline overrides the observations that it has a use for.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void OnRuns(const RunFrame& /*frame*/) {}
  virtual void OnImage(const ImageFrame& /*frame*/) {}
  virtual void OnImu(const ImuReport& /*report*/) {}
  virtual void OnLedModel(const LedModel& /*model*/) {}
  virtual void OnLens(const Lens& /*lens*/) {}
};

}  // namespace blinktrack
