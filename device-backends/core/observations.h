// What decoders make of bytes. Observations borrow their data for the length of a call.
#pragma once

#include <cstdint>
#include <span>

#include "device-backends/core/clock.h"

namespace blinktrack {

// What a camera tells of when a frame was taken.
struct FrameTiming {
  Time arrival;
  uint32_t counter = 0;  // The camera's count of exposures.
  int counter_bits = 8;
  Seconds period{};        // From one count to the next, by the data sheet.
  Duration latency{};      // From the exposure to the earliest possible arrival.
  bool restarted = false;  // The camera was stopped since its last frame.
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

// A pipeline overrides the observations that it has a use for.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void OnRuns(const RunFrame& /*frame*/) {}
};

}  // namespace blinktrack
