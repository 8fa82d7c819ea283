#pragma once

#include <string>

#include "device-backends/core/device.h"

namespace blinktrack::test {

// Plays an input to a type's decoder and pipelines, and to a wall if it can be part of one. The
// input is records: a channel, milliseconds since the last, a size of two bytes, and the bytes.
void FuzzDevice(const DeviceType& type, ByteSpan input);

// What its real driver and its emulator say to each other at first, in that form.
std::string SeedFor(const DeviceType& type);

}  // namespace blinktrack::test
