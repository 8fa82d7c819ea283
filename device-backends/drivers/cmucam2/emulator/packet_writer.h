// The emulator's packets, each with the prefix that its line mode asks for.
#pragma once

#include "device-backends/drivers/cmucam2/emulator/vision.h"

namespace blinktrack::cmucam2 {

// Empty if the output mask says to send nothing without a target.
Bytes WriteTrack(const Target& target, const Modes& modes, int pan, int tilt);
Bytes WriteTrackLines(const Matches& matches, const Modes& modes);
Bytes WriteBitmap(const Matches& matches);
Bytes WriteCells(const Bytes& cells, int side);
Bytes WriteMeans(const Picture& picture, const Modes& modes);
Bytes WriteHistogram(const Picture& picture, const Modes& modes);
Bytes WriteFrame(const Picture& picture, std::optional<int> channel, bool mark_after_row);

}  // namespace blinktrack::cmucam2
