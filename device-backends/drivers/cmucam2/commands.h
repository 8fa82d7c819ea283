// Settings as the commands that carry them out.
#pragma once

#include "device-backends/base/status.h"
#include "device-backends/base/value.h"
#include "device-backends/drivers/cmucam2/protocol.h"

namespace blinktrack::cmucam2 {

// All but the three below.
std::vector<Command> ModeCommands(const Values& settings);
// The picture's size must be known first.
absl::StatusOr<Command> WindowCommand(const Values& settings, const Modes& modes);
Command RawModeCommand(const Values& settings);
// What the camera is to do between actions, if anything.
std::optional<Command> StreamCommand(const Values& settings);

// The slowest rate that the sensor has at or above this one.
int RoundedFrameRate(int rate_hz);

}  // namespace blinktrack::cmucam2
