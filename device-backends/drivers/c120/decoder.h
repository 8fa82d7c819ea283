// The C120's decoder, which turns the data endpoint's bytes into frames of runs.
#pragma once

#include <memory>

#include "device-backends/core/device.h"

namespace blinktrack::c120 {

std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::c120
