#include "server/pipelines/wall/distance_estimator.h"

#include <gmock/gmock.h>

#include <numbers>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

// A beam that is 4 pixels wide at the pen, and spreads by 2 pixels a metre.
class PenDistance : public testing::Test {
 protected:
  PenDistance() { estimator_.Calibrate(DistanceCurve::Through({{2, 8}, {0, 4}}).value()); }

  // The pointer after the pen has been held at a distance for a second.
  Pointer HeldAt(double metres, uint64_t stroke = 1, int frames = 100) {
    Pointer pointer = {.id = 3,
                       .stroke = stroke,
                       .area = std::numbers::pi * std::pow(2 + metres, 2),
                       .observed = true};
    for (int frame = 0; frame < frames; ++frame) estimator_.Estimate(pointer, now_ += 10ms);
    return pointer;
  }

  DistanceEstimator estimator_{0.2};
  Time now_;
};

TEST_F(PenDistance, FollowsTheBeamsSpreadAndStartsAfreshWithEachStroke) {
  for (const double metres : {0.0, 0.7, 3.0})
    EXPECT_NEAR(HeldAt(metres).distance_m.value_or(-1), metres, 0.001);
  EXPECT_NEAR(HeldAt(1, 2, /*frames=*/1).distance_m.value_or(-1), 1, 0.001);
}

TEST_F(PenDistance, TouchesAndHoversWithHysteresis) {
  for (const auto& [metres, touching] :
       {std::pair(0.25, false), {0.15, true}, {0.25, true}, {0.35, false}})
    EXPECT_EQ(HeldAt(metres).touching, touching) << metres;
}

TEST_F(PenDistance, IsAbsentWithoutACalibration) {
  estimator_.Calibrate(std::nullopt);
  EXPECT_FALSE(HeldAt(1).distance_m);
}

TEST(DistanceCurve, TakesADotThatShrinksButNotOneThatStaysOrTurns) {
  EXPECT_DOUBLE_EQ(DistanceCurve::Through({{0, 9}, {1, 5}, {3, 4}})->DistanceAt(4.5), 2);
  EXPECT_FALSE(DistanceCurve::Through({{0, 4}, {2, 4}}).ok());
  EXPECT_FALSE(DistanceCurve::Through({{0, 4}, {1, 7}, {2, 6}}).ok());
}

}  // namespace
}  // namespace blinktrack::test
