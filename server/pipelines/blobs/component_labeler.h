// Connected-component labelling of pixel runs, by union-find with 8-connectivity. Buffers are
// reused from frame to frame.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "device-backends/core/observations.h"
#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

// A rectangle with inclusive bounds.
struct PixelBox {
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;

  PixelBox Grown(int by) const { return {left - by, top - by, right + by, bottom + by}; }
  PixelBox Within(int width, int height) const {
    return {std::max(left, 0), std::max(top, 0), std::min(right, width - 1),
            std::min(bottom, height - 1)};
  }
  PixelBox Joined(const PixelBox& other) const {
    return {std::min(left, other.left), std::min(top, other.top), std::max(right, other.right),
            std::max(bottom, other.bottom)};
  }
  bool Intersects(const PixelBox& other) const {
    return left <= other.right && other.left <= right && top <= other.bottom && other.top <= bottom;
  }
};

// Sums over a component's cells, without weights, of their columns x, their rows y and the products
// of those.
struct ShapeMoments {
  int64_t x = 0;
  int64_t y = 0;
  int64_t xx = 0;
  int64_t xy = 0;
  int64_t yy = 0;

  static ShapeMoments Of(const Run& run);

  ShapeMoments operator+(const ShapeMoments& other) const {
    return {x + other.x, y + other.y, xx + other.xx, xy + other.xy, yy + other.yy};
  }
  // As a Blob has it, for this many cells of which `cells_per_pixel` span one pixel of a row.
  Vec2 Anisotropy(int64_t cells, int cells_per_pixel) const;
};

class ComponentLabeler {
 public:
  // A component's size, and the moments that give its weighted centroid and its shape.
  struct Area {
    int64_t cells = 0;
    int64_t weight = 0;
    int64_t column_moment = 0;
    int64_t row_moment = 0;
    PixelBox box;
    ShapeMoments shape;

    void Absorb(const Area& part) {
      cells += part.cells;
      weight += part.weight;
      column_moment += part.column_moment;
      row_moment += part.row_moment;
      box = box.Joined(part.box);
      shape = shape + part.shape;
    }

    double column() const {
      return static_cast<double>(column_moment) / static_cast<double>(weight);
    }
    double row() const { return static_cast<double>(row_moment) / static_cast<double>(weight); }
  };

  ComponentLabeler();

  void Clear();
  // Runs must come by row, then from left to right. `weight` is the sum of the cells' weights, and
  // `column_moment` that of weight times column.
  void Add(const Run& run, int64_t weight, int64_t column_moment);
  // For a run whose cells all weigh the same.
  void Add(const Run& run);
  // The components, in the order of their first runs. Valid until Clear.
  std::span<const Area> Finish();

 private:
  struct LabelledRun {
    int first;
    int last;
    uint32_t label;
  };

  uint32_t RootOf(uint32_t label);
  uint32_t Unite(uint32_t a, uint32_t b);

  int row_ = 0;
  std::vector<LabelledRun> above_;
  std::vector<LabelledRun> current_;
  size_t next_above_ = 0;  // Earlier runs of `above_` end too far left to touch a new run.
  std::vector<uint32_t> parents_;
  std::vector<Area> areas_;
};

}  // namespace blinktrack
