// Tests frame grouping and stitching on a wall with three cameras.
#include <gmock/gmock.h>

#include "tests/server/pipelines/wall/wall_rig.h"

namespace blinktrack::test {
namespace {

class ManyCameras : public testing::Test {
 protected:
  ManyCameras() {
    rig_.cameras[1].count_offset = 77;
    rig_.cameras[2].count_offset = 203;
    for (int pen = 0; pen < 3; ++pen)
      rig_.pens[pen] = Straight({100.0 + 300 * pen, 20}, {0.1, 0.2});
  }

  Duration WaitOf(int64_t frame) const {
    const auto found = std::ranges::find(rig_.log.pointers, frame, &PointerFrame::frame);
    return found->header.receive_time - WallRig::CaptureOf(frame) - 9ms;
  }

  WallRig rig_{*Schedule::Coded(8, 0), 3};
};

TEST_F(ManyCameras, AreGroupedWhateverTheirCountersAndPublishedWithTheLastFrame) {
  rig_.cameras[2].lateness = 1ms;
  rig_.Play(5, 600);
  ASSERT_EQ(rig_.log.pointers.size(), 595);
  for (int id = 1; id <= 3; ++id) {
    EXPECT_GT(rig_.Reports(id).size(), 570);
    EXPECT_LT(rig_.WorstObservedErrorPx(id), 1e-6);
  }
  EXPECT_EQ(WaitOf(300), 1ms);
}

TEST_F(ManyCameras, WaitBrieflyForOneThatFallsSilentAndThenNotAtAll) {
  for (const size_t silent : {0, 2}) {
    const auto start = static_cast<int64_t>(200 * silent);
    rig_.cameras[silent].sends = [=](int64_t frame) {
      return frame < start + 100 || frame >= start + 300;
    };
    rig_.Play(start, start + 400);
    EXPECT_EQ(WaitOf(start + 100), 3ms);
    EXPECT_EQ(WaitOf(start + 150), 0ms);
  }
  EXPECT_EQ(rig_.StrokesOf(2).size(), 1);
  EXPECT_EQ(rig_.StrokesOf(3).size(), 2);
}

TEST_F(ManyCameras, GoOnWithoutOneThatIsAlwaysLate) {
  rig_.cameras[2].lateness = 6ms;
  rig_.Play(0, 200);
  EXPECT_EQ(rig_.log.pointers.size(), 200);
  EXPECT_LE(WaitOf(150), 3ms);
  EXPECT_GT(rig_.Reports(1).size(), 180);
  EXPECT_THAT(rig_.wall.warning(), testing::HasSubstr("camera 2 reports too long after"));
  rig_.cameras[2].sends = [](int64_t /*frame*/) { return false; };
  rig_.Play(200, 400);
  EXPECT_EQ(rig_.wall.warning(), "");
}

TEST_F(ManyCameras, MisidentifyNoPenWhileOrAfterAnyHasAnotherRate) {
  for (int pen = 0; pen < 3; ++pen) rig_.pens[pen] = Straight({100.0 + 300 * pen, 20}, {0.05, 0.1});
  for (int64_t start = 0; WallRig::Camera & camera : rig_.cameras) {
    rig_.Play(start, start + 200);
    camera.stride = 2;
    rig_.Play(start + 200, start + 406);
    EXPECT_THAT(rig_.wall.warning(), testing::HasSubstr("not at the first camera's rate"));
    camera.stride = 1;
    rig_.Play(start + 406, start + 480);
    start += 480;
    EXPECT_EQ(rig_.wall.warning(), "");
    std::vector<int> ids;
    for (const Pointer& pointer : rig_.log.pointers.back().pointers) ids.push_back(pointer.id);
    EXPECT_THAT(ids, testing::ElementsAre(1, 2, 3));
  }
  for (int id = 4; id <= 8; ++id) EXPECT_THAT(rig_.Reports(id), testing::IsEmpty());
}

TEST_F(ManyCameras, KeepTheWallsCountWhenAnyIsReplugged) {
  for (int64_t start = 0; WallRig::Camera & camera : rig_.cameras) {
    rig_.Play(start, start + 200);
    camera.sends = [=](int64_t frame) { return frame >= start + 300; };
    camera.count_offset += 3;
    rig_.Play(start + 200, start + 400);
    start += 400;
    EXPECT_EQ(rig_.log.pointers.back().frame, start - 1);
    EXPECT_EQ(rig_.log.pointers.back().pointers.size(), 3);
  }
  for (int id = 1; id <= 3; ++id) EXPECT_LT(rig_.WorstObservedErrorPx(id), 1e-6);
}

TEST_F(ManyCameras, DoNotMistakeOneCamerasLostPacketsForDarkSlots) {
  rig_.glares = {Straight({500, 250})};
  rig_.cameras[1].sends = [](int64_t frame) { return frame % 8 != 6; };
  rig_.Play(0, 400);
  EXPECT_THAT(rig_.Reports(7), testing::IsEmpty());
  EXPECT_EQ(rig_.StrokesOf(2).size(), 1);
}

TEST_F(ManyCameras, PassAPenOverTheSeamInOneStrokeWithoutAJump) {
  rig_.cameras[1].miscalibration = {0, 2};
  rig_.pens[0] = Straight({200, 100}, {1, 0});
  rig_.Play(0, 250);
  EXPECT_EQ(rig_.StrokesOf(1).size(), 1);
  const auto reports = rig_.Reports(1);
  for (size_t i = 1; i < reports.size(); ++i) {
    const auto& [frame, pointer] = reports[i];
    EXPECT_NEAR(pointer.y * 290, reports[i - 1].second.y * 290, 0.25) << frame;
    // A dot cut off by the picture's edge would bias the position by up to its radius.
    EXPECT_NEAR(pointer.x * rig_.width(), 200 + frame, 0.05) << frame;
  }
}

TEST_F(ManyCameras, WarnUntilTheFirstCameraReports) {
  rig_.cameras[0].sends = [](int64_t frame) { return frame >= 200; };
  rig_.Play(0, 200);
  EXPECT_THAT(rig_.wall.warning(), testing::HasSubstr("until its first camera, 0, has reported"));
  rig_.Play(200, 230);
  EXPECT_EQ(rig_.wall.warning(), "");
  EXPECT_EQ(rig_.log.pointers.back().pointers.size(), 3);
}

}  // namespace
}  // namespace blinktrack::test
