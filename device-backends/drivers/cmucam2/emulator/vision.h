// The emulator's image processing, as the manual describes the board's.
#pragma once

#include "device-backends/drivers/cmucam2/emulator/imager.h"

namespace blinktrack::cmucam2 {

// A binary mask over a window's pixels or a grid's cells.
struct Matches {
  Window window;
  std::vector<bool> marks;

  bool at(int x, int y) const { return marks[(y - window.top) * window.width() + x - window.left]; }
};

// Thresholds by the colour box (ST), then applies inversion (TI) and the noise filter (NF).
Matches MatchColour(const Picture& picture, const Modes& modes);

struct Target {
  // As in a T packet, so counted from 1, and all 0 for no target.
  std::array<int, 8> fields{};
  int count = 0;
};

Target FindTarget(const Matches& matches, int top_row, int bottom_row);

// Three means, and three mean absolute deviations.
std::array<int, 6> Statistics(const Picture& picture, int top_row, int bottom_row);

// The histogram: how many pixels fall in each bin.
std::vector<int> CountLevels(const Picture& picture, const Modes& modes);

// The mean of one channel in each cell of a square grid, row by row.
Bytes CellMeans(const Picture& picture, int channel, int cells);

}  // namespace blinktrack::cmucam2
