// The decisions of `blinktrack input`, without any device.
#include <gmock/gmock.h>

#include <cmath>

#include "clients/cli/input/head_mouse.h"
#include "clients/cli/input/pen_clicks.h"
#include "clients/cli/input/region.h"

namespace blinktrack::cli {
namespace {

using testing::ElementsAre;

// Keeps a line for each change of the buttons, with where the pointer was.
class LoggingMouse : public Mouse {
 public:
  void MoveTo(Place place) override {
    at = {std::lround(place.x * 1000), std::lround(place.y * 1000)};
  }
  void MoveBy(int right, int down) override { at = {at[0] + right, at[1] + down}; }
  void SetButtons(uint32_t held) override {
    if (std::exchange(held_, held) != held)
      log.push_back(std::to_string(held) + " at " + std::to_string(at[0]) + " " +
                    std::to_string(at[1]));
  }

  std::array<int64_t, 2> at{};
  std::vector<std::string> log;

 private:
  uint32_t held_ = 0;
};

void Stamp(v1::Header& header, int milliseconds) {
  header.mutable_receive_time()->set_seconds(1'800'000'000 + milliseconds / 1000);
  header.mutable_receive_time()->set_nanos(milliseconds % 1000 * 1'000'000);
}

struct Dot {
  uint64_t stroke = 0;
  double x = 0;
  double shake = 0;  // To each side in turn.
  bool observed = true;
};

class PenRig {
 public:
  explicit PenRig(Click click) : clicks_({.click = click}) {}

  void Show(int milliseconds, const std::vector<Dot>& dots) {
    for (int elapsed = 0; elapsed < milliseconds; elapsed += 10) {
      v1::PointerFrame frame;
      Stamp(*frame.mutable_header(), now_ms_ += 10);
      for (const Dot& dot : dots) {
        v1::Pointer& pointer = *frame.add_pointers();
        pointer.set_stroke(dot.stroke);
        pointer.set_x(dot.x + (elapsed % 20 == 0 ? dot.shake : -dot.shake));
        pointer.set_y(0.5);
        pointer.set_observed(dot.observed);
      }
      pen_mouse_.SetContacts(clicks_.OnFrame(frame));
    }
  }

  LoggingMouse mouse;

 private:
  PenClicks clicks_;
  PenMouse pen_mouse_{mouse};
  int now_ms_ = 0;
};

TEST(PenClicks, AShakingTapIsAClickAndASecondLandsOnIt) {
  PenRig rig(Click::kLit);
  rig.Show(200, {{1, 0.3, 0.004}});
  rig.Show(200, {});
  rig.Show(200, {{2, 0.312, 0.004}});
  rig.Show(10, {});
  EXPECT_THAT(rig.mouse.log,
              ElementsAre("1 at 304 500", "0 at 304 500", "1 at 304 500", "0 at 304 500"));
}

TEST(PenClicks, ADragEndsWhereThePenWasLastSeen) {
  PenRig rig(Click::kLit);
  rig.Show(50, {{1, 0.3}});
  rig.Show(50, {{1, 0.6}});
  rig.Show(50, {{.stroke = 1, .x = 0.7, .observed = false}});
  rig.Show(10, {});
  EXPECT_THAT(rig.mouse.log, ElementsAre("1 at 300 500", "0 at 600 500"));
}

TEST(PenClicks, TheFirstPenOwnsTheMouseUntilItsStrokeEnds) {
  PenRig rig(Click::kLit);
  rig.Show(50, {{2, 0.8}});
  rig.Show(50, {{3, 0.1}, {2, 0.8}});
  EXPECT_EQ(rig.mouse.at[0], 800);
  rig.Show(50, {{3, 0.1}});
  EXPECT_THAT(rig.mouse.log, ElementsAre("1 at 800 500", "0 at 800 500", "1 at 100 500"));
}

TEST(PenClicks, DwellingClicksOnceAtTheMeanAndAgainOnlyElsewhere) {
  PenRig rig(Click::kDwell);
  rig.Show(700, {{1, 0.2, 0.004}});
  rig.Show(700, {{1, 0.4, 0.004}});
  EXPECT_THAT(rig.mouse.log, ElementsAre());
  rig.Show(3000, {{1, 0.4, 0.004}});
  rig.Show(1000, {{1, 0.6}});
  EXPECT_THAT(rig.mouse.log,
              ElementsAre("1 at 400 500", "0 at 400 500", "1 at 600 500", "0 at 600 500"));
}

TEST(PenClicks, OnlyAQuickAndNearSecondFlashClicksAndWhereTheFirstEnded) {
  PenRig rig(Click::kFlash);
  for (const auto& [dot, pause_ms] :
       {std::pair(Dot{1, 0.2}, 700), {Dot{2, 0.2}, 100}, {Dot{3, 0.5}, 100}, {Dot{4, 0.52}, 100}}) {
    rig.Show(200, {dot});
    rig.Show(pause_ms, {});
  }
  EXPECT_THAT(rig.mouse.log, ElementsAre("1 at 500 500", "0 at 500 500"));
}

v1::Pose PoseAt(int milliseconds, double yaw, double pitch, const char* source = "head") {
  v1::Pose pose;
  pose.mutable_header()->set_source(source);
  Stamp(*pose.mutable_header(), milliseconds);
  pose.set_orientation_valid(true);
  pose.set_yaw(yaw);
  pose.set_pitch(pitch);
  return pose;
}

TEST(HeadMouse, MovesByTheGainBeyondTheDeadZoneAndNotOnRecentring) {
  LoggingMouse mouse;
  HeadMouse head(mouse, "head", {.gain = 10, .dead_zone_degrees = 1});
  for (const double yaw : {175.0, 175.9, 174.1}) head.OnPose(PoseAt(0, yaw, 0));
  EXPECT_THAT(mouse.at, ElementsAre(0, 0));
  head.OnPose(PoseAt(0, -175, 0));  // Ten degrees to the left.
  EXPECT_THAT(mouse.at, ElementsAre(-90, 0));
  head.OnPose(PoseAt(0, 0, 0));
  for (int step = 1; step <= 600; ++step) head.OnPose(PoseAt(0, 0, step * 0.01));
  EXPECT_THAT(mouse.at, ElementsAre(-90, -50));
}

TEST(HeadMouse, ReleasesTheButtonsOfAControllerThatFallsSilent) {
  LoggingMouse mouse;
  HeadMouse head(mouse, "head", {});
  v1::Pose puck = PoseAt(0, 20, 0, "head/puck");
  puck.set_buttons(0b101);
  head.OnPose(puck);
  head.OnPose(PoseAt(100, 0, 0));
  EXPECT_THAT(mouse.log, ElementsAre("5 at 0 0"));
  head.OnPose(PoseAt(700, 0, 0));
  EXPECT_THAT(mouse.log, ElementsAre("5 at 0 0", "0 at 0 0"));
}

TEST(Region, MapsTheWallToItsBoxAndKeepsPensInside) {
  const Region region({1000, 500, 1000, 0}, {4000, 1000});
  EXPECT_DOUBLE_EQ(region.OnDesktop({0.5, 0.5}).x, 0.375);
  EXPECT_DOUBLE_EQ(region.OnDesktop({0.5, 0.5}).y, 0.25);
  EXPECT_EQ(static_cast<int>(region.OnDesktop({1.02, 0}).x * 4000), 1999);
  EXPECT_THROW(Region({1000, 500, 3001, 0}, {4000, 1000}), std::runtime_error);
}

}  // namespace
}  // namespace blinktrack::cli
