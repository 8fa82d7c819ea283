// Tests a one-camera wall whose pens are lit in turn.
#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "tests/server/pipelines/wall/wall_rig.h"

namespace blinktrack::test {
namespace {

WallRig SixPenWall() { return WallRig(*Schedule::RoundRobin(6, 10, 0)); }

TEST(Wall, IdentifiesSixPensByTheirSlotsAcrossCounterWraps) {
  WallRig rig = SixPenWall();
  for (int pen = 0; pen < 6; ++pen) rig.pens[pen] = Circling(pen);
  rig.Play(200, 1200);
  ASSERT_EQ(rig.log.pointers.size(), 1000);
  for (int id = 1; id <= 6; ++id) {
    EXPECT_GE(rig.Reports(id).size(), 980);
    EXPECT_EQ(rig.StrokesOf(id).size(), 1);
    for (const auto& [frame, pointer] : rig.Reports(id)) {
      ASSERT_EQ(pointer.observed, frame % 256 % 10 == id) << "pen " << id << " in " << frame;
      ASSERT_LT(rig.ErrorPx(frame, pointer), pointer.observed ? 1e-6 : 40);
    }
  }
}

TEST(Wall, IdentifiesPensThatComeOnSideBySide) {
  for (const double apart_px : {4, 7, 12, 20, 30}) {
    for (const double speed : {0.0, 1.0}) {
      WallRig rig = SixPenWall();
      for (int pen = 0; pen < 6; ++pen) {
        rig.pens[pen] =
            Straight({100 + apart_px * (pen % 3), pen < 3 ? 100 : 100 + apart_px}, {0, speed});
      }
      rig.Play(0, 100);
      for (int id = 1; id <= 6; ++id) {
        EXPECT_GE(rig.Reports(id).size(), 70)
            << "pen " << id << ", " << apart_px << " apart at " << speed;
      }
    }
  }
}

TEST(Wall, GivesNoIdToAnOrdinaryPointerThatDoesNotBlink) {
  for (int start = 0; start < 10; ++start) {
    WallRig rig = SixPenWall();
    rig.glares = {Circling(start % 6)};
    rig.Play(start, 300);
    for (const PointerFrame& frame : rig.log.pointers) ASSERT_TRUE(frame.pointers.empty()) << start;
  }
}

TEST(Wall, PredictsAPenThroughItsDarkSlots) {
  WallRig rig = SixPenWall();
  rig.pens[2] = Straight({20, 250}, {1.5, -1});
  rig.Play(0, 200);
  for (const auto& [frame, pointer] : rig.Reports(3)) {
    if (frame < 60) continue;
    EXPECT_LT(rig.ErrorPx(frame, pointer), 0.2);
    EXPECT_NEAR(pointer.velocity_x, 1.5 * 120 / 355, 0.01);
    EXPECT_NEAR(pointer.velocity_y, -1.0 * 120 / 290, 0.01);
  }
  EXPECT_GT(rig.Reports(3).size(), 180);
}

TEST(Wall, LiftsAPenWithin300MsAndGivesItsNextStrokeANewNumber) {
  WallRig rig = SixPenWall();
  rig.pens[0] = [](int64_t frame) { return During(0, 102, Circling(0))(frame % 200); };
  rig.Play(0, 400);
  for (const auto& [frame, pointer] : rig.Reports(1)) EXPECT_LT(frame % 200, 102 + 36);
  EXPECT_EQ(rig.StrokesOf(1).size(), 2);
}

TEST(Wall, KeepsAStrokeThroughAMissedTurn) {
  WallRig rig = SixPenWall();
  rig.pens[5] = [](int64_t frame) {
    return frame == 96 || frame == 246 ? std::nullopt : Circling(0)(frame);
  };
  rig.Play(0, 400);
  EXPECT_EQ(rig.StrokesOf(6).size(), 1);
}

TEST(Wall, LiftsEveryPenWithin300MsWhenTheCameraFallsSilent) {
  WallRig rig = SixPenWall();
  for (int pen = 0; pen < 6; ++pen) rig.pens[pen] = Circling(pen);
  rig.Play(0, 100);
  const std::optional<Time> deadline = rig.wall.deadline();
  rig.wall.Advance(At(1000));
  ASSERT_GT(rig.log.pointers.size(), 100);
  EXPECT_EQ(rig.log.pointers[100].header.receive_time, deadline);
  EXPECT_TRUE(rig.log.pointers.back().pointers.empty());
  EXPECT_LE(rig.log.pointers.back().header.receive_time, WallRig::CaptureOf(96) + 300ms);
  EXPECT_EQ(rig.log.pointers.back().frame, 99);
  EXPECT_FALSE(rig.wall.deadline());
}

TEST(Wall, NeverMakesAPointerOfAReflection) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    WallRig rig = SixPenWall();
    std::mt19937 random(seed);
    const auto flickering = [&](Vec2 place, unsigned percent) -> Path {
      return [=, &random](int64_t) {
        return random() % 100 < percent ? std::optional(place) : std::nullopt;
      };
    };
    rig.glares = {Straight({30, 30}), During(50 + seed, 300, Straight({100, 200})),
                  flickering({200, 100}, 97), flickering({300, 250}, 65),
                  During(400 + seed, 401 + seed, Straight({150, 50}))};
    rig.Play(seed, 1500);
    for (const PointerFrame& frame : rig.log.pointers) {
      ASSERT_TRUE(frame.pointers.empty()) << "seed " << seed << ", frame " << frame.frame;
    }
  }
}

TEST(Wall, LeavesNoPointerOnAReflectionWhereAPenWentOff) {
  WallRig rig = SixPenWall();
  rig.glares = {Straight({150, 100})};
  rig.pens[0] = During(0, 102, Straight({49, 100}, {1, 0}));
  rig.Play(0, 400);
  ASSERT_FALSE(rig.Reports(1).empty());
  EXPECT_LT(rig.Reports(1).back().first, 102 + 36);
}

TEST(Wall, FollowsAPenAcrossABrighterReflection) {
  WallRig rig = SixPenWall();
  rig.glares = {Straight({150, 100})};
  rig.pens[0] = Straight({49, 100}, {1, 0});
  rig.Play(0, 250);
  EXPECT_EQ(rig.StrokesOf(1).size(), 1);
  for (const auto& [frame, pointer] : rig.Reports(1)) {
    if (frame > 40) {
      EXPECT_LT(rig.ErrorPx(frame, pointer), 3) << frame;
    }
  }
}

TEST(Wall, KeepsTheIdsOfPensThatAllLeaveAndComeBackInEachOthersPlaces) {
  for (const int away : {0, 12, 100}) {
    WallRig rig = SixPenWall();
    for (int pen = 0; pen < 6; ++pen) {
      rig.pens[pen] = [=](int64_t frame) -> std::optional<Vec2> {
        if (frame >= 100 && frame < 100 + away) return std::nullopt;
        return Vec2{30 + 55.0 * (frame < 100 ? pen : 5 - pen), 145};
      };
    }
    rig.Play(0, 160 + away);
    ASSERT_EQ(rig.log.pointers.back().pointers.size(), 6) << away;
    for (int id = 1; id <= 6; ++id) {
      EXPECT_LT(rig.ErrorPx(159 + away, rig.Reports(id).back().second), 3) << away;
      for (const auto& [frame, pointer] : rig.Reports(id)) {
        ASSERT_TRUE(!pointer.observed || rig.ErrorPx(frame, pointer) < 1e-6);
      }
    }
  }
}

TEST(Wall, WarnsWhileTheCountersStepHidesPens) {
  WallRig rig = SixPenWall();
  rig.Play(1, 101, 2);
  EXPECT_THAT(rig.wall.warning(), testing::HasSubstr("steps by 2, so pens 2, 4 and 6 can never"));
  rig.Play(101, 150);
  EXPECT_EQ(rig.wall.warning(), "");
}

}  // namespace
}  // namespace blinktrack::test
