// The dot detector's passes over whole pictures, with the widest vectors that the processor has.
#pragma once

#include <span>

#include "server/pipelines/blobs/cell_planes.h"

namespace blinktrack {

// Fills planes of the right size from a picture: all four if it has colour, and otherwise luma.
void ReduceToCells(const Image& image, CellPlanes& planes);

// The largest of each within one block.
struct alignas(4) BlockExtremes {
  uint8_t level;
  uint8_t background;
  uint8_t rise;  // Above the background.
  uint8_t fall;
};

// Measures each block, row by row. `blocks` must have this many spare after them.
inline constexpr int kSpareBlocks = kCellRowAlignment / kBlockCells;
void MeasureBlocks(const Plane& now, const Plane& background, std::span<BlockExtremes> blocks);

// Moves the background a quarter of the way to the picture.
void BlendInto(Plane& background, const Plane& now);

// Moves `follower` towards `leader`, by at most these numbers of levels.
void StepTowards(Plane& follower, const Plane& leader, int max_rise, int max_fall);

}  // namespace blinktrack
