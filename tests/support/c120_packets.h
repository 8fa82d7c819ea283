// C120 packets written from the protocol's description, apart from the emulator.
#pragma once

#include <vector>

#include "device-backends/core/observations.h"
#include "device-backends/core/wire.h"

namespace blinktrack::test {

enum class HighBits : uint8_t { kStartFirst, kEndFirst };

Bytes C120Packet(int counter, const std::vector<Run>& runs, int camera_id = 0x36,
                 HighBits order = HighBits::kStartFirst);

struct Spot {
  double x;  // In pixels.
  double y;
  double radius = 1.8;
};

// The runs that round spots give, in wire units.
std::vector<Run> C120Runs(const std::vector<Spot>& spots);

}  // namespace blinktrack::test
