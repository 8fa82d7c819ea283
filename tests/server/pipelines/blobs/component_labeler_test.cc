// Tests connected-component labelling against a flood fill.
#include "server/pipelines/blobs/component_labeler.h"

#include <gmock/gmock.h>

#include <random>
#include <set>

namespace blinktrack::test {
namespace {

using Cells = std::set<std::pair<int, int>>;  // Row, column.

// Each area's size, by a flood fill from its top left cell.
std::vector<int64_t> FloodedSizes(Cells cells) {
  std::vector<int64_t> sizes;
  while (!cells.empty()) {
    std::vector<std::pair<int, int>> area = {cells.extract(cells.begin()).value()};
    for (size_t i = 0; i < area.size(); ++i) {
      for (int step = 0; step < 9; ++step) {
        const std::pair next(area[i].first + step / 3 - 1, area[i].second + step % 3 - 1);
        if (cells.erase(next) > 0) area.push_back(next);
      }
    }
    sizes.push_back(std::ssize(area));
  }
  return sizes;
}

TEST(ComponentLabeler, FindsTheSameAreasAsAFloodFill) {
  ComponentLabeler labeler;
  for (unsigned seed = 0; seed < 200; ++seed) {
    std::mt19937 random(seed);
    Cells cells;
    for (unsigned i = 0; i < 20 + 3 * seed; ++i) cells.emplace(random() % 24, random() % 32);
    labeler.Clear();
    for (auto [row, first] : cells) {
      if (cells.contains({row, first - 1})) continue;
      int last = first;
      while (cells.contains({row, last + 1})) ++last;
      labeler.Add({row, first, last});
    }
    std::vector<int64_t> sizes;
    for (const ComponentLabeler::Area& area : labeler.Finish()) sizes.push_back(area.cells);
    ASSERT_EQ(sizes, FloodedSizes(cells)) << "seed " << seed;
  }
}

TEST(ComponentLabeler, JoinsTheArmsOfAUWhereTheyMeet) {
  ComponentLabeler labeler;
  for (const blinktrack::Run run : {blinktrack::Run{0, 0, 0}, {0, 4, 4}, {1, 1, 3}})
    labeler.Add(run);
  const auto areas = labeler.Finish();
  ASSERT_EQ(areas.size(), 1);
  EXPECT_DOUBLE_EQ(areas[0].column(), 2);
  EXPECT_DOUBLE_EQ(areas[0].row(), 0.6);
}

}  // namespace
}  // namespace blinktrack::test
