// Converts a CMUcam2's T packet to a spot in pixels.
#pragma once

#include "device-backends/core/observations.h"
#include "device-backends/drivers/cmucam2/packets.h"

namespace blinktrack::cmucam2 {

// Whether the output mask has left enough to tell where the target is.
bool HasPosition(const TrackPacket& packet);

// The target in the camera's pixels, counted from 0, if there is one.
std::optional<SpotFrame::Spot> SpotOf(const TrackPacket& packet, const Modes& modes);

}  // namespace blinktrack::cmucam2
