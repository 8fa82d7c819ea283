// Builds C120 packets from the protocol's description, independently of the emulator.
#pragma once

#include <vector>

#include "device-backends/core/observations.h"
#include "device-backends/core/wire.h"

namespace blinktrack::test {

// Whether a run's first or last column has its high bits first in the flags byte.
enum class HighBits : uint8_t { kStartFirst, kEndFirst };

Bytes C120Packet(int counter, const std::vector<Run>& runs, int camera_id = 0x36,
                 HighBits order = HighBits::kStartFirst);

struct Spot {
  double x;  // In pixels.
  double y;
  double radius = 1.8;
};

// Rasterises round spots into runs, in wire units: half-pixel columns, and the sensor's offsets.
std::vector<Run> C120Runs(const std::vector<Spot>& spots);

}  // namespace blinktrack::test
