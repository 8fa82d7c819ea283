#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "device-backends/core/observations.h"

namespace blinktrack {

// Joins runs that touch, even diagonally, into connected areas. It keeps its memory from frame to
// frame.
class RunJoiner {
 public:
  // An area's size, and the sums that give its weighted centre.
  struct Area {
    int64_t cells = 0;
    int64_t weight = 0;
    int64_t column_moment = 0;
    int64_t row_moment = 0;

    double column() const {
      return static_cast<double>(column_moment) / static_cast<double>(weight);
    }
    double row() const { return static_cast<double>(row_moment) / static_cast<double>(weight); }
  };

  RunJoiner();

  void Clear();
  // Runs must come by row, then from left to right. `weight` is the sum of the cells' weights, and
  // `column_moment` that of weight times column.
  void Add(const Run& run, int64_t weight, int64_t column_moment);
  // For a run whose cells all weigh the same.
  void Add(const Run& run);
  // The areas, by their top left runs. Valid until Clear.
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
  size_t next_above_ = 0;  // Runs before this end to the left of all that can still come.
  std::vector<uint32_t> parents_;
  std::vector<Area> areas_;
};

}  // namespace blinktrack
