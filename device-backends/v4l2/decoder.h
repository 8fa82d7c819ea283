#pragma once

#include <memory>

#include "device-backends/core/device.h"

namespace blinktrack::v4l2 {

// Passes on a plain camera's frames, with their times.
std::unique_ptr<Decoder> MakeDecoder();

}  // namespace blinktrack::v4l2
