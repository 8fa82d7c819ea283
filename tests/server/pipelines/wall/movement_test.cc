// Tests that a wall notices a camera that has moved, and nothing else.

#include <gmock/gmock.h>

#include "server/pipelines/geometry/wall_projection_fit.h"
#include "tests/server/pipelines/wall/wall_rig.h"
#include "tests/support/wall_camera.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

class FilmedWall : public testing::Test {
 protected:
  using Content = std::function<double(Vec2)>;
  static constexpr WallCamera kCalibrated = {
      .width = 400, .height = 260, .focal_px = 375, .distance = 1.3, .slant = 0.2};

  FilmedWall() { Calibrate(kCalibrated); }

  void Calibrate(const WallCamera& camera) {
    wall_.Calibrate({.views = {{"cam", FitWallProjection(camera.Points(12)).value()}},
                     .sizes = {{"cam", {camera.width, camera.height}}}});
  }

  // The display is in a pale frame, on a dark wall.
  void Show(const WallCamera& camera, const Content& content, int seconds = 7) {
    const std::vector<uint8_t> levels = camera.Photograph([&](Vec2 place) {
      if (IsOnDisplay(place)) return content(place);
      return std::abs(place.x - 0.5) < 0.55 && std::abs(place.y - 0.5) < 0.58 ? 0.08 : 0.0;
    });
    for (int i = 0; i < seconds; ++i) {
      time_ += 1s;
      wall_.OnInput(1, Picture{{"cam", 0, time_, time_}, camera.ImageOf(levels)});
    }
  }

  static double Slide(Vec2 place) {
    return place.y < 0.15 ? 0.35 : std::sin(70 * place.y) > 0.8 && place.x > 0.1 ? 0.1 : 0.7;
  }

  SampleLog log_;
  WallPipeline wall_{"wall", Schedule::Steady(2), {"cam"}, log_};
  Time time_ = At(100);
};

TEST_F(FilmedWall, SaysThatTheCameraHasMovedUntilItIsBackOrCalibrated) {
  for (const Vec2 aim : {Vec2{0.52, 0.5}, Vec2{0.5, 0.46}, Vec2{0.45, 0.54}, Vec2{0.5, 0.76}}) {
    WallCamera moved = kCalibrated;
    moved.aim = aim;
    Show(kCalibrated, Slide, 1);
    EXPECT_THAT(wall_.warning(), IsEmpty());
    Show(moved, Slide);
    EXPECT_THAT(wall_.warning(), HasSubstr("camera cam has moved")) << aim.x << " " << aim.y;
    EXPECT_EQ(wall_.details().at("moved"), Value(Value::List{"cam"}));
  }
  WallCamera turned = kCalibrated;
  turned.roll = 0.06;
  Show(kCalibrated, Slide, 1);
  Show(turned, Slide);
  Show(turned, [](Vec2) { return 0.0; });
  EXPECT_THAT(wall_.warning(), HasSubstr("has moved"));
  Calibrate(turned);
  Show(turned, Slide);
  EXPECT_THAT(wall_.warning(), IsEmpty());
}

TEST_F(FilmedWall, IsNotDeceivedByThePictureOrAPasserBy) {
  const std::vector<Content> contents = {
      // A bar as far inside the top as the frame is outside the bottom.
      [](Vec2 place) { return place.y > 0.08 && place.y < 0.3 ? 0.7 : 0.0; },
      [](Vec2) { return 0.0; },
      [](Vec2 place) { return std::abs(place.y - 0.5) < 0.37 ? 0.7 : 0.0; },
      [](Vec2 place) { return place.x > 0.05 && place.y > 0.08 ? 0.7 : 0.08; },
      [](Vec2 place) { return place.x < 0.12 + 0.1 * place.y ? 0.01 : Slide(place); },
      Slide};
  for (int round = 0; round < 2; ++round) {
    for (const Content& content : contents) {
      Show(kCalibrated, content);
      EXPECT_THAT(wall_.warning(), IsEmpty()) << &content - contents.data();
    }
  }
}

TEST_F(FilmedWall, PassesOverAKnockThatDoesNotLast) {
  WallCamera knocked = kCalibrated;
  knocked.aim.x = 0.53;
  Show(kCalibrated, Slide, 1);
  Show(knocked, Slide, 3);
  EXPECT_THAT(wall_.warning(), IsEmpty());
}

TEST_F(FilmedWall, GivesNoPointerForALightJustBesideTheDisplay) {
  const WallProjection view = FitWallProjection(kCalibrated.Points(12)).value().view;
  int64_t exposure = 0;
  for (const auto& [x, pointers] : {std::pair(0.003, 1), {-0.012, 0}}) {
    for (int frame = 0; frame < 30; ++frame) {
      const Vec2 pixel = view.PixelOf({x, 0.3 + 0.01 * frame}).value_or(Vec2());
      const Blob blob = {.x = pixel.x, .y = pixel.y, .area = 9};
      time_ += 33ms;
      wall_.OnInput(0, BlobFrame{{"cam", 0, time_, time_}, {&blob, 1}, 400, 260, ++exposure});
    }
    EXPECT_EQ(log_.pointers.back().pointers.size(), pointers);
  }
}

// The rig's two cameras overlap from 300 to 355 pixels.
std::string WarningAfterCrossings(Vec2 miscalibration) {
  WallRig rig(Schedule::Steady(1), 2);
  rig.cameras[1].miscalibration = miscalibration;
  rig.pens[0] = [](int64_t frame) {
    const double seconds = static_cast<double>(frame) / 120;
    return Vec2{328 + 12 * std::sin(seconds), 150 + 100 * std::sin(0.7 * seconds)};
  };
  rig.Play(0, 600);
  return std::string(rig.wall.warning());
}

TEST(OverlappingCameras, DisagreeOnceOneHasMoved) {
  EXPECT_THAT(WarningAfterCrossings({1, 0.5}), IsEmpty());
  EXPECT_THAT(WarningAfterCrossings({2, 9}), HasSubstr("camera 0 or 1 has moved"));
}

}  // namespace
}  // namespace blinktrack::test
