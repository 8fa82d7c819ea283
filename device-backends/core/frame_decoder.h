// The decoder of any source whose frames hold nothing but a picture: webcams, films and streams.
#pragma once

#include <memory>

#include "device-backends/core/device.h"

namespace blinktrack {

std::unique_ptr<Decoder> MakeFrameDecoder();

}  // namespace blinktrack
