// Translates the CMUcam2's settings into commands.
#pragma once

#include "device-backends/base/status.h"
#include "device-backends/base/value.h"
#include "device-backends/drivers/cmucam2/protocol.h"

namespace blinktrack::cmucam2 {

// Every command but those for the window, raw mode and the stream.
std::vector<Command> ModeCommands(const Values& settings);
// The picture's size must be known first.
absl::StatusOr<Command> WindowCommand(const Values& settings, const Modes& modes);
Command RawModeCommand(const Values& settings);
// The command that runs between actions, if any.
std::optional<Command> StreamCommand(const Values& settings);

// The slowest rate that the sensor has at or above this one.
int RoundedFrameRate(int rate_hz);

}  // namespace blinktrack::cmucam2
