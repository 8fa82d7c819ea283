#pragma once

#include <memory>

#include "device-backends/core/device.h"

namespace blinktrack::c120 {

// Turns the data endpoint's bytes into frames of runs.
std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::c120
