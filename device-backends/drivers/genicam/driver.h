// Configures a GenICam camera, and passes its frames on.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/transport/genicam.h"

namespace blinktrack::genicam {

using Opener = std::function<absl::StatusOr<std::unique_ptr<GenicamCamera>>()>;

std::unique_ptr<Driver> MakeDriver(Opener open, WireListener& wire);

// What to change on the host so that fewer frames are lost, or nothing. `usbfs_memory_mb` is the
// kernel's limit, where 0 is none.
std::string AdviceOn(const GenicamLink& link, size_t usbfs_memory_mb);

}  // namespace blinktrack::genicam
