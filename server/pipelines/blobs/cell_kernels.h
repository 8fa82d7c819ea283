// The dot detector's whole-image passes, in SIMD with Highway's run-time dispatch.
#pragma once

#include <span>

#include "server/pipelines/blobs/cell_planes.h"

namespace blinktrack {

// Downsamples a picture into planes of the right size: all four for colour, and otherwise luma.
void ReduceToCells(const Image& image, CellPlanes& planes);

// The maximum of each quantity over one block's cells.
struct alignas(4) BlockExtremes {
  uint8_t level;
  uint8_t background;
  uint8_t rise;  // Above the background.
  uint8_t fall;
};

// MeasureBlocks fills `blocks` row by row, and needs this many spare elements after the last.
inline constexpr int kSpareBlocks = kCellRowAlignment / kBlockCells;
void MeasureBlocks(const Plane& now, const Plane& background, std::span<BlockExtremes> blocks);

// Moves the background a quarter of the way to the picture.
void BlendInto(Plane& background, const Plane& now);

// Moves `follower` towards `leader`, by at most these numbers of levels.
void StepTowards(Plane& follower, const Plane& leader, int max_rise, int max_fall);

}  // namespace blinktrack
