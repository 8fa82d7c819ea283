// Applying a new configuration to a room that is running.
#include "server/room/live/live_room.h"

#include <gmock/gmock.h>

#include "server/app/emulator_setup.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

std::string Camera(const std::string& id, const std::string& more = "") {
  return fmt::format("[[device]]\nid = '{}'\ntype = 'c120'\nemulated = true\n{}\n", id, more);
}

std::string Wall(const std::string& id, const std::string& camera, const std::string& more = "") {
  return fmt::format("[[wall]]\nid = '{}'\ncameras = ['{}']\n{}\n", id, camera, more);
}

class Reconfiguring : public testing::Test {
 protected:
  Reconfiguring() {
    EXPECT_TRUE(Apply(Camera("left") + Wall("front", "left")).ok());
    live_.Start();
  }

  absl::Status Apply(const std::string& toml, const LiveRoom::Approval& approve = nullptr) {
    Config config = ConfigOf(toml);
    RETURN_IF_ERROR(SetUpEmulators(config, scenes_));
    return live_.Apply(std::move(config), approve);
  }

  // Reads the wall `front` up to a frame that is made after this call, and has a pen.
  v1::PointerFrame NextWithPens() {
    const Time asked = Now();
    EXPECT_TRUE(Eventually([&] {
      for (const SharedSamplePtr& shared : front_->Take(SIZE_MAX).samples) {
        const v1::PointerFrame& frame = shared->sample.pointers();
        EXPECT_EQ(frame.header().sequence(), last_.header().sequence() + 1);
        EXPECT_GE(frame.frame(), last_.frame());
        last_ = frame;
        if (frame.pointers().empty()) ++empty_frames_;
        received_ = shared->received;
      }
      return received_ > asked && !last_.pointers().empty();
    }));
    return last_;
  }

  ScratchFolder folder_;
  SharedObjects scenes_;
  LiveRoom live_{StateFolder(folder_.path())};
  Hub::Subscription front_ = live_.hub().Subscribe({.sources = {"front"}}, false, [] {});
  v1::PointerFrame last_;
  Time received_;
  int empty_frames_ = 0;
};

TEST_F(Reconfiguring, LeavesWhatIsUnchangedRunning) {
  NextWithPens();
  const auto left = live_.snapshot()->FindDevice("left");
  empty_frames_ = 0;
  ASSERT_TRUE(
      Apply(Camera("right") + Camera("left") + Wall("back", "right") + Wall("front", "left")).ok());
  EXPECT_TRUE(Eventually(
      [&] { return live_.hub().Latest(live_.hub().IndexOf("back", SampleKind::kPointers)); }));
  ASSERT_TRUE(Apply(Camera("left") + Wall("front", "left")).ok());
  NextWithPens();
  EXPECT_EQ(empty_frames_, 0);
  EXPECT_EQ(live_.snapshot()->FindDevice("left"), left);
  EXPECT_THAT(live_.hub().topics(),
              testing::Each(testing::Field(&Topic::source, testing::AnyOf("left", "front"))));
}

TEST_F(Reconfiguring, RestartsAChangedDeviceUnderItsWallAndKeepsItsSavedSettings) {
  NextWithPens();
  const auto before = live_.snapshot()->FindDevice("left");
  live_.saved_settings().Save("left", {{"exposure", 90}}, false,
                              [](const absl::Status& /*saved*/) {});
  ASSERT_TRUE(Apply(Camera("left", "settings = { threshold = 120 }") + Wall("front", "left")).ok());
  NextWithPens();
  EXPECT_EQ(before->status().state, DeviceState::kStopped);
  EXPECT_THAT(
      live_.snapshot()->FindDevice("left")->settings(),
      testing::IsSupersetOf({testing::Pair("threshold", 120), testing::Pair("exposure", 90)}));
}

TEST_F(Reconfiguring, EndsAChangedWallsStrokesAndGivesNewOnesHigherNumbers) {
  const v1::PointerFrame before = NextWithPens();
  empty_frames_ = 0;
  ASSERT_TRUE(Apply(Camera("left") + Wall("front", "left", "stroke_gap_seconds = 0.3")).ok());
  const v1::PointerFrame after = NextWithPens();
  EXPECT_GT(empty_frames_, 0);
  EXPECT_GT(std::ranges::min(after.pointers(), {}, &v1::Pointer::stroke).stroke(),
            std::ranges::max(before.pointers(), {}, &v1::Pointer::stroke).stroke());
}

TEST_F(Reconfiguring, ClosesASubscriptionToASourceThatIsRemoved) {
  NextWithPens();
  ASSERT_TRUE(Apply(Camera("left")).ok());
  const SubscriberQueue::Delivery delivery = front_->Take(SIZE_MAX);
  EXPECT_TRUE(delivery.closed);
  EXPECT_TRUE(delivery.samples.back()->sample.pointers().pointers().empty());
}

TEST_F(Reconfiguring, ChangesNothingIfItIsRefused) {
  const auto before = live_.snapshot();
  EXPECT_FALSE(Apply("", [](const auto& /*topics*/) { return Invalid("no."); }).ok());
  const std::string large =
      "type = 'grasshopper'\nsettings = { video_mode = '1600x1200', frame_rate = 30 }\n";
  EXPECT_THAT(MessageOf(Apply("[[device]]\nid = 'a'\n" + large + "[[device]]\nid = 'b'\n" + large)),
              testing::HasSubstr("the bus cannot carry it"));
  EXPECT_EQ(live_.snapshot(), before);
  NextWithPens();
}

}  // namespace
}  // namespace blinktrack::test
