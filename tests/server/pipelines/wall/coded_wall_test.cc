// Tests a wall with the coded schedule, in which each pen is dark in one or two slots of eight.
#include <gmock/gmock.h>

#include <random>

#include "tests/server/pipelines/wall/wall_rig.h"

namespace blinktrack::test {
namespace {

Path Weaving(int pen) {
  return [=](int64_t frame) {
    const double turn = static_cast<double>(frame) / 120;
    return Vec2{177 + 160 * std::sin((0.7 + 0.05 * pen) * turn + 2.4 * pen),
                145 + 130 * std::sin((1.9 - 0.04 * pen) * turn + 0.9 * pen)};
  };
}

TEST(CodedWall, MeasuresEightPensAt105HzAnd28At90) {
  for (const auto& [pens, hertz] : {std::pair(8, 105), {28, 90}}) {
    WallRig rig(*Schedule::Coded(pens, 0));
    for (int pen = 0; pen < pens; ++pen) rig.pens[pen] = Weaving(pen);
    rig.Play(0, 1200);
    for (int id = 1; id <= pens; ++id) {
      const auto observed =
          std::ranges::count_if(rig.Reports(id), [](auto& each) { return each.second.observed; });
      EXPECT_THAT(observed, testing::AllOf(testing::Le(10 * hertz), testing::Gt(9 * hertz))) << id;
      EXPECT_LT(rig.WorstObservedErrorPx(id), 4) << "pen " << id << " of " << pens;
    }
  }
}

TEST(CodedWall, IdentifiesANewStrokeWithin150Ms) {
  for (const int pens : {8, 28}) {
    for (int pen = 0; pen < pens; ++pen) {
      for (int start = 10; start < 18; ++start) {
        WallRig rig(*Schedule::Coded(pens, 0));
        rig.pens[pen] = During(start, 100, Weaving(pen));
        rig.Play(0, start + 19);
        ASSERT_FALSE(rig.Reports(pen + 1).empty()) << pen << " of " << pens << " from " << start;
      }
    }
  }
}

TEST(CodedWall, DoesNotMistakeALostPacketForADarkSlot) {
  WallRig rig(*Schedule::Coded(8, 0));
  rig.pens[0] = Weaving(0);
  rig.glares = {Straight({30, 30})};
  rig.cameras[0].sends = [](int64_t frame) { return frame % 8 != 4; };
  rig.Play(0, 600);
  EXPECT_THAT(rig.Reports(5), testing::IsEmpty());
  EXPECT_EQ(rig.StrokesOf(1).size(), 1);
}

TEST(CodedWall, KeepsAPensIdThroughMissedDots) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    WallRig rig(*Schedule::Coded(8, 0));
    std::mt19937 random(seed);
    rig.pens[2] = [&](int64_t frame) {
      return random() % 20 == 0 ? std::nullopt : Weaving(2)(frame);
    };
    rig.Play(0, 1200);
    for (const PointerFrame& frame : rig.log.pointers) {
      for (const Pointer& pointer : frame.pointers) ASSERT_EQ(pointer.id, 3) << seed;
    }
    EXPECT_EQ(rig.StrokesOf(3).size(), 1) << seed;
  }
}

TEST(CodedWall, GivesPensThatMeetTheirOwnIdsWhetherTheyCrossOrTurnBack) {
  for (const bool cross : {true, false}) {
    for (int meet = 100; meet < 108; ++meet) {
      WallRig rig(*Schedule::Coded(8, 0));
      for (const int side : {-1, 1}) {
        rig.pens[2 + side] = [=](int64_t frame) {
          const auto since = static_cast<double>(frame - meet);
          return Vec2{177 + 0.7 * side * (cross ? since : std::abs(since)), 145 + since / 2};
        };
      }
      rig.Play(0, 200);
      for (const int id : {2, 4}) {
        EXPECT_LT(rig.WorstObservedErrorPx(id), 12) << cross << " at " << meet;
        EXPECT_LT(rig.ErrorPx(199, rig.Reports(id).back().second), 1) << cross << " at " << meet;
      }
    }
  }
}

}  // namespace
}  // namespace blinktrack::test
