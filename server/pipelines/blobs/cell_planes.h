// The half-size pictures in which the dot detector works. A cell is 2 by 2 pixels, and a block is 8
// by 8 cells.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "server/pipelines/blobs/component_labeler.h"

namespace blinktrack {

inline constexpr int kCellPixels = 2;
inline constexpr int kBlockCells = 8;
// A plane's rows are padded to a multiple of this, so that vector loops need no remainder.
inline constexpr int kCellRowAlignment = 64;

// What a plane holds for each cell, in full range.
enum PlaneKind : uint8_t {
  kLuma,   // The luma of the cell's brightest pixel.
  kValue,  // The largest of its red, green and blue, as in HSV.
  kCb,
  kCr,
};
// Dots are sought in kLuma and kValue. A strong dot stands out in luma. A weak red or blue dot adds
// little luma, but raises one RGB channel.
inline constexpr int kBrightnessPlanes = 2;

// One byte for each cell, padded with zeros to whole blocks.
class Plane {
 public:
  void Resize(int width, int height) {
    width_ = width;
    height_ = height;
    stride_ = (width + kCellRowAlignment - 1) / kCellRowAlignment * kCellRowAlignment;
    cells_.assign(static_cast<size_t>(stride_) * block_rows() * kBlockCells, 0);
  }

  int width() const { return width_; }
  int height() const { return height_; }
  int stride() const { return stride_; }
  int block_columns() const { return (width_ + kBlockCells - 1) / kBlockCells; }
  int block_rows() const { return (height_ + kBlockCells - 1) / kBlockCells; }
  size_t bytes() const { return cells_.size(); }
  PixelBox Clip(const PixelBox& box) const { return box.Within(width_, height_); }

  uint8_t* row(int y) { return &cells_[static_cast<size_t>(y) * stride_]; }
  const uint8_t* row(int y) const { return &cells_[static_cast<size_t>(y) * stride_]; }
  uint8_t& at(int x, int y) { return row(y)[x]; }
  int at(int x, int y) const { return row(y)[x]; }

 private:
  int width_ = 0;
  int height_ = 0;
  int stride_ = 0;
  std::vector<uint8_t> cells_;
};

// Indexed by PlaneKind. A grey picture has only kLuma.
using CellPlanes = std::array<Plane, 4>;

// Calls `visit(x, y)` for each position in a box.
void ForEachIn(const PixelBox& box, const auto& visit) {
  for (int y = box.top; y <= box.bottom; ++y) {
    for (int x = box.left; x <= box.right; ++x) visit(x, y);
  }
}

// Calls `visit(x, y)` for each cell on a box's edge that lies within the plane.
void ForEachOnEdge(const PixelBox& box, const Plane& plane, const auto& visit) {
  const PixelBox seen = plane.Clip(box);
  for (int y = seen.top; y <= seen.bottom; ++y) {
    const int step = y == box.top || y == box.bottom ? 1 : box.right - box.left;
    for (int x = box.left; x <= box.right; x += step) {
      if (x >= seen.left && x <= seen.right) visit(x, y);
    }
  }
}

// Counts levels from 0 to 255, to find their quantiles.
class LevelHistogram {
 public:
  void Add(int level) {
    ++counts_[std::clamp(level, 0, 255)];
    ++total_;
  }

  // The highest level that at least `count` samples reach, or 0.
  int ReachedBy(int count) const {
    int level = 255;
    for (int seen = counts_[level]; seen < count && level > 0;) seen += counts_[--level];
    return level;
  }
  int ReachedByShare(double share) const { return ReachedBy(1 + static_cast<int>(share * total_)); }
  int Median() const { return ReachedByShare(0.5); }

 private:
  std::array<int, 256> counts_{};
  int total_ = 0;
};

}  // namespace blinktrack
