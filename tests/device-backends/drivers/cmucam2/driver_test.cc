// Tests the CMUcam2's driver against the emulator.
#include "device-backends/drivers/cmucam2/driver.h"

#include <gmock/gmock.h>

#include "device-backends/drivers/cmucam2/emulator/emulator.h"
#include "device-backends/drivers/cmucam2/type.h"
#include "tests/device-backends/drivers/cmucam2/decoded_output.h"
#include "tests/support/driver_rig.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

class Cmucam2Driver : public testing::Test, public DriverRig {
 protected:
  Cmucam2Driver() : DriverRig(cmucam2::Type()) { Build({}); }

  // A red patch on grey, over columns 20 to 39 and rows 50 to 79, until it is moved.
  void Build(cmucam2::Emulator::Unit unit) {
    const auto view = [this](double x, double y) {
      const bool red =
          87 * x > patch_left_ && 87 * x < patch_left_ + 20 && 143 * y > 50 && 143 * y < 80;
      return red ? cmucam2::Colour{220, 40, 40} : cmucam2::Colour{100, 100, 100};
    };
    camera_ = std::make_shared<cmucam2::Emulator>([view](Time) { return view; }, unit);
  }

  absl::Status Connect(const Values& changes = {}) {
    return Start(cmucam2::MakeDriver(EmulatedSerial(camera_), *this, {}), changes);
  }

  void OnSpot(const SpotFrame& frame) override { seen_.frames.push_back(frame); }
  void OnSnapshot(const Snapshot& snapshot) override { seen_.Keep(snapshot); }
  void OnMeasurements(const Measurements& measurements) override { seen_.Keep(measurements); }

  // The noise filter drops each row's first two columns, which leaves 22 to 39.
  bool Tracks() {
    seen_ = {};
    return PollsUntil([&] { return seen_.frames.size() > 2; }) && seen_.LastSpot().x == 30 &&
           seen_.LastSpot().y == 64;
  }

  int patch_left_ = 20;
  std::shared_ptr<cmucam2::Emulator> camera_;
  DecodedOutput seen_;
};

TEST_F(Cmucam2Driver, StartsInColourTrackingAndLeavesTheCameraIdle) {
  ASSERT_TRUE(Connect().ok());
  EXPECT_TRUE(Tracks());
  EXPECT_EQ(seen_.LastSpot().area, 8 * ((18 * 30 + 4) / 8));
  EXPECT_THAT(sent,
              testing::EndsWith(
                  "RS\rST 200 255 0 255 0 255\rSP 16 8 5 16 8 5\rGW\rTC 200 255 0 255 0 255\r"));
  driver().Stop();
  EXPECT_FALSE(camera_->streaming());
}

TEST_F(Cmucam2Driver, FindsACameraInAnyModeThatAnotherProgramLeft) {
  for (const std::string& left :
       {std::string("FS 1\rSF\r"), std::string("OM 0 3\rRM 3\rTC\r"), std::string("RM 7\rTC\0", 8),
        std::string("RM 4\rTC\x06\x01"), std::string("SL\r"), std::string("UD123")}) {
    Build({});
    camera_->Receive(BytesOf(left), Now());
    ASSERT_TRUE(Connect().ok()) << left;
    EXPECT_TRUE(Tracks()) << left;
    EXPECT_EQ(camera_->resets(), 1) << left;
  }
}

TEST_F(Cmucam2Driver, TracksInEveryRawAndPollModeThoughCommandsAreRefused) {
  Build({.refuses_every = 4});
  ASSERT_TRUE(Connect().ok());
  for (int bits = 7; bits >= 0; --bits) {
    const Values changes = {
        {"raw_output", (bits & 1) != 0},
        {"acknowledgements", (bits & 2) == 0},
        {"raw_input", (bits & 4) != 0},
        {"poll_mode", std::array{"stream", "poll", "until_tracked"}.at(bits % 3)}};
    ASSERT_EQ(Set(changes), absl::OkStatus()) << bits;
    EXPECT_TRUE(Tracks()) << bits;
    EXPECT_EQ(camera_->processor().modes().Of("RM"), bits);
  }
  EXPECT_EQ(camera_->resets(), 1);
}

TEST_F(Cmucam2Driver, WorksWithABoardThatFollowsTheManual) {
  Build({.acknowledges_stop = true, .mark_after_row = false});
  ASSERT_TRUE(Connect({{"window_top", 48}, {"window_bottom", 81}}).ok());
  EXPECT_EQ(Act("snapshot", {{"channel", "red"}}).value().at("height"), 34);
  EXPECT_EQ(seen_.pictures.at(0).pixels.at(2 * 87 + 20), 220);
  EXPECT_TRUE(Tracks());
}

TEST_F(Cmucam2Driver, MeasuresTheWindowAndResumes) {
  ASSERT_TRUE(Connect({{"window_left", 10},
                       {"window_right", 49},
                       {"window_top", 50},
                       {"window_bottom", 79},
                       {"histogram_bins", 7}})
                  .ok());
  EXPECT_THAT(sent, HasSubstr("VW 11 51 50 80\r"));
  const Values mean = Act("mean").value();
  EXPECT_EQ(std::pair(mean.at("red_mean"), mean.at("green_deviation")),
            std::pair(Value(160), Value(30)));
  EXPECT_EQ(Act("histogram", {{"channel", "red"}}).value().at("bins"),
            Value(Value::List{0, 0, 128, 0, 0, 0, 128}));
  EXPECT_EQ(Act("get_window").value().at("right"), 49);
  EXPECT_EQ(Act("track_window").value().at("red_min"), 190);
  EXPECT_EQ(settings().at("blue_max"), 70);
  EXPECT_TRUE(Tracks());
}

TEST_F(Cmucam2Driver, RefusesAWindowOutsideThePictureAndGoesOn) {
  ASSERT_TRUE(Connect().ok());
  EXPECT_THAT(MessageOf(Set({{"downsample_x", 2}, {"window_left", 60}})),
              HasSubstr("outside the picture of 43 by 143"));
  EXPECT_TRUE(Tracks());
  ASSERT_TRUE(Set({{"high_resolution", true}, {"frame_rate", 12}}).ok());
  EXPECT_EQ(settings().at("frame_rate"), 13);
  EXPECT_TRUE(PollsUntil([&] { return seen_.frames.back().width == 175; }));
}

TEST_F(Cmucam2Driver, DifferencesAgainstALoadedAMaskedOrAnUploadedReference) {
  ASSERT_TRUE(Connect({{"mode", "idle"}}).ok());
  EXPECT_EQ(Act("load_reference").value().at("cells").list().at(0), 100);
  EXPECT_EQ(Act("difference").value().at("found"), false);
  patch_left_ = 60;
  EXPECT_EQ(Act("difference").value().at("found"), true);
  ASSERT_TRUE(Act("difference", {{"mask", true}}).ok());
  EXPECT_EQ(Act("difference").value().at("found"), false);

  Value::List cells(64, 0);
  cells[0] = 13;
  EXPECT_TRUE(absl::IsInvalidArgument(Act("upload_reference", {{"cells", cells}}).status()));
  cells[0] = 200;
  ASSERT_TRUE(Act("upload_reference", {{"cells", cells}}).ok());
  EXPECT_NEAR(Act("difference").value().at("x").number(), 87 / 16.0 - 0.5, 1e-9);
}

TEST_F(Cmucam2Driver, StreamsEveryModeWithItsLines) {
  ASSERT_TRUE(Connect({{"window_top", 60},
                       {"window_bottom", 69},
                       {"track_lines", "bitmap"},
                       {"mean_lines", "deviations"},
                       {"difference_lines", "deltas"}})
                  .ok());
  for (const auto& [mode, content] :
       {std::pair("track", "bitmap"), {"difference", "deltas"}, {"frames", "frame"}}) {
    ASSERT_TRUE(Set({{"mode", mode}}).ok());
    seen_ = {};
    ASSERT_TRUE(PollsUntil([&] { return seen_.pictures.size() > 1; })) << mode;
    EXPECT_EQ(seen_.pictures.back().content, content);
  }
  for (const auto& [mode, name] :
       {std::pair("mean", "row_red_deviation"), {"histogram", "histogram"}}) {
    ASSERT_TRUE(Set({{"mode", mode}}).ok());
    EXPECT_TRUE(PollsUntil([&, name = name] { return seen_.readings.contains(name); })) << mode;
  }
  EXPECT_EQ(errors().at("skipped_bytes"), 0);
}

TEST_F(Cmucam2Driver, SteersItsServosAndFreezesItsBuffer) {
  ASSERT_TRUE(Connect({{"auto_pan", true}, {"report_pan", true}}).ok());
  ASSERT_TRUE(PollsUntil([&] { return std::abs(seen_.LastSpot().x - 43) <= 8; }));
  EXPECT_LT(seen_.readings["pan"].at(0), 128);
  ASSERT_TRUE(Set({{"auto_pan", false}, {"buffer_mode", true}}).ok());
  ASSERT_TRUE(Act("set_servo", {{"servo", 3}, {"position", 200}}).ok());
  EXPECT_EQ(Act("get_servo", {{"servo", 3}}).value().at("position"), 200);
  camera_->processor().PressButton();
  EXPECT_EQ(Act("get_button").value().at("pressed"), true);
  for (const char* action : {"read_frame", "set_pin", "get_pins", "reset_sensor", "version"})
    EXPECT_EQ(Act(action).status(), absl::OkStatus()) << action;
  EXPECT_THAT(sent, AllOf(HasSubstr("BM 1\r"), HasSubstr("RF\r"), HasSubstr("SO 0 0\r"),
                          HasSubstr("CR\r")));
}

TEST_F(Cmucam2Driver, TracksAgainAfterACancelledSnapshotASleepAndAPowerCut) {
  ASSERT_TRUE(Connect({{"contrast", 128}}).ok());
  cancel_at = 0.02;
  EXPECT_TRUE(absl::IsCancelled(Act("snapshot").status()));
  EXPECT_TRUE(Tracks());
  ASSERT_TRUE(Act("sleep", {{"seconds", 0.1}}).ok());
  EXPECT_TRUE(Tracks());
  camera_->CyclePower(Now());
  EXPECT_TRUE(Tracks());
  EXPECT_EQ(camera_->processor().modes().Of("CR", 5), 128);
}

TEST_F(Cmucam2Driver, NamesTheJumpersWhenTheBaudRateIsWrong) {
  Build({.baud = 9600});
  EXPECT_THAT(MessageOf(Connect()), HasSubstr("jumpers"));
}

}  // namespace
}  // namespace blinktrack::test
