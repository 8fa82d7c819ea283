// From an emulated DK2's bytes to LED IDs and poses, against the geometry of its scene.
#include <gmock/gmock.h>

#include <random>
#include <ranges>
#include <set>

#include "device-backends/drivers/dk2/emulator/emulated_leds.h"
#include "server/pipelines/geometry/transform.h"
#include "server/room/device_chain.h"
#include "tests/server/pipelines/sample_log.h"
#include "tests/support/dk2_rig.h"

namespace blinktrack::test {
namespace {

class Headset : public testing::Test {
 protected:
  struct Score {
    int lights = 0;  // Blobs that are really LEDs.
    int identified = 0;
    int misidentified = 0;
    int untracked = 0;
    double worst_mm = 0;
    double worst_degrees = 0;
  };

  Dk2Rig& Start(const std::string& settings = "") {
    chain_ = std::make_unique<DeviceChain>(
        ConfigOf("[[device]]\nid = 'dk2'\ntype = 'dk2'\n[device.settings]\n" + settings).devices[0],
        log_);
    rig_ = std::make_unique<Dk2Rig>(head_, *chain_);
    return *rig_;
  }

  // The distance from a blob to the true projection of the LED with this ID.
  double ErrorPx(const Led& light, int id, Time time) const {
    const LedModel::Led& led = dk2::EmulatedLeds().leds.at(id);
    const auto [point, facing] = head_.SightingAt(time, led.position, led.normal);
    const auto [x, y] =
        dk2::CameraEmulator::Unit().lens.PixelOf(point[0] / point[2], point[1] / point[2]);
    return facing > 0 ? std::hypot(light.x - x, light.y - y) : HUGE_VAL;
  }

  void ScoreFrame(const LedFrame& frame, Score& score) const {
    std::set<int> ids;
    for (const Led& light : frame.leds) {
      const auto is = [&](int id) { return ErrorPx(light, id, frame.header.capture_time) < 1; };
      if (light.id && (ErrorPx(light, *light.id, frame.header.capture_time) > 8 ||
                       !ids.insert(*light.id).second))
        ++score.misidentified;
      if (light.id ? is(*light.id) : std::ranges::any_of(std::views::iota(0, 40), is))
        ++score.lights;
      if (light.id && is(*light.id)) ++score.identified;
    }
  }

  Score ScoreOf(double from_s, double to_s) {
    rig_->RunUntil(to_s);
    const auto counts = [&](const Header& header) {
      const double seconds = ToSeconds(header.capture_time - Dk2Rig::kStart);
      return seconds >= from_s && seconds < to_s;
    };
    Score score;
    for (const LedFrame& frame : log_.leds) {
      if (counts(frame.header)) ScoreFrame(frame, score);
    }
    for (const Pose& pose : log_.poses) {
      if (!counts(pose.header)) continue;
      const auto [orientation, position] = head_.PoseAt(pose.header.capture_time);
      const double cosine =
          Eigen::Vector4d(orientation.data()).dot(Eigen::Vector4d(pose.orientation.data()));
      score.worst_degrees =
          std::max(score.worst_degrees, 2 * std::acos(std::min(1.0, std::abs(cosine))) / kDegree);
      score.worst_mm =
          std::max(score.worst_mm, 1000 * (VectorOf(position) - VectorOf(pose.position)).norm());
      score.untracked += pose.position_tracked ? 0 : 1;
    }
    return score;
  }

  // The accelerometer's bias tilts the world frame by about 0.15°, which is 3 mm at the head.
  void ExpectTracking(double from_s, double to_s) {
    const Score score = ScoreOf(from_s, to_s);
    EXPECT_GT(score.lights, 100);
    EXPECT_GE(score.identified, 0.98 * score.lights);
    EXPECT_EQ(score.misidentified, 0);
    EXPECT_EQ(score.untracked, 0);
    EXPECT_LT(score.worst_mm, 7 * head_.distance_m);
    EXPECT_LT(score.worst_degrees, 0.6);
  }

  scene::HeadScene head_ = {.start = Dk2Rig::kStart};
  SampleLog log_;
  std::unique_ptr<DeviceChain> chain_;
  std::unique_ptr<Dk2Rig> rig_;
};

TEST_F(Headset, TracksAHeadThatMovesFromTheStartThroughTheWrapOfEveryCounter) {
  Start();
  ExpectTracking(1, 3.5);
  EXPECT_EQ(ScoreOf(0, 1).misidentified, 0);
  EXPECT_EQ(chain_->status().warning, "");
}

TEST_F(Headset, FindsTheTiltOfASteepCameraBeforeAStillHead) {
  head_ = {.start = head_.start,
           .camera_pitch_degrees = 35,
           .camera_roll_degrees = 20,
           .speed_factor = 0};
  Start();
  ExpectTracking(1, 2);
}

TEST_F(Headset, TracksAQuickHead) {
  head_.speed_factor = 4;
  Start();
  ExpectTracking(1.5, 2.5);
}

TEST_F(Headset, IdentifiesLedsOfAFewPixels) {
  head_.distance_m = 2.4;
  Start("threshold = 140");
  ExpectTracking(1.5, 2.5);
  EXPECT_LE(std::ranges::min(log_.blobs.back().blobs, {}, &Blob::area).area, 3);
}

TEST_F(Headset, LosesNothingToDroppedFramesAndReports) {
  std::minstd_rand random(4);
  Start().on_picture = [&](double, Bytes&) { return random() % 5 >= 2; };
  rig_->on_report = [&](double, Bytes&) { return random() % 10 > 0; };
  const Score score = ScoreOf(1.2, 2.5);
  EXPECT_GE(score.identified, 0.98 * score.lights);
  EXPECT_GT(score.identified, 500);
  EXPECT_EQ(ScoreOf(0, 2.5).misidentified, 0);
  EXPECT_LT(score.worst_mm, 10);
}

TEST_F(Headset, CorrectsAPhaseThatIsWrongFromTheStartAndSlipsLater) {
  Start().on_report = [](double seconds, Bytes& report) {
    report[57] = (report[57] + (seconds < 1.5 ? 3 : 4)) % 10;
    return true;
  };
  ExpectTracking(1, 2.5);
  EXPECT_EQ(ScoreOf(0, 1).misidentified, 0);
}

TEST_F(Headset, CorrectsOneWrongBitInEveryCode) {
  // One frame in each cycle is so dim that every LED's bit reads 0.
  int frame = 0;
  Start().on_picture = [&](double, Bytes& picture) {
    if (++frame % 10 != 0) return true;
    for (uint8_t& pixel : picture) pixel = std::min<uint8_t>(pixel, 150);
    return true;
  };
  ExpectTracking(1.2, 2);
}

TEST_F(Headset, TracksOrientationOutOfViewAndReacquiresAtOnce) {
  Start().on_picture = [](double seconds, Bytes& picture) {
    if (seconds > 1.5 && seconds < 3) std::ranges::fill(picture, 0);
    return true;
  };
  EXPECT_LT(ScoreOf(1.5, 2).worst_mm, 15);
  const Score hidden = ScoreOf(1.62, 3);
  EXPECT_NEAR(hidden.untracked, 500 * 1.38, 2);
  EXPECT_LT(hidden.worst_degrees, 1);
  EXPECT_LT(hidden.worst_mm, 400);
  EXPECT_TRUE(log_.poses.back().position_valid);
  EXPECT_EQ(ScoreOf(3.05, 3.3).untracked, 0);
  ExpectTracking(3.3, 3.8);
}

TEST_F(Headset, ReacquiresTheHeadAfterTheHostHasStalled) {
  head_.speed_factor = 2.5;
  Start();
  double now_s = 1.5;
  for (const Duration stall : {450ms, 530ms, 900ms, 1500ms}) {
    rig_->RunUntil(now_s);
    rig_->Stall(stall);
    const double resumed_s = now_s + ToSeconds(stall);
    EXPECT_EQ(ScoreOf(now_s, resumed_s + 0.2).misidentified, 0);
    const Score found = ScoreOf(resumed_s + 0.2, resumed_s + 0.6);
    EXPECT_EQ(found.untracked + found.misidentified, 0);
    EXPECT_LT(found.worst_mm, 15);
    EXPECT_LT(found.worst_degrees, 1);
    now_s = resumed_s + 0.6;
  }
}

TEST_F(Headset, UsesNoPredictionForAFrameFarAheadOfTheImu) {
  Start().RunUntil(1.5);
  rig_->frames_first = true;
  rig_->Stall(900ms);
  EXPECT_EQ(ScoreOf(1.5, 2.7).misidentified, 0);
  ExpectTracking(2.7, 3);
}

TEST_F(Headset, GivesOrientationWithoutFrames) {
  Start().on_picture = [](double, Bytes&) { return false; };
  rig_->RunUntil(1);
  EXPECT_NEAR(log_.poses.size(), 500, 2);
  EXPECT_TRUE(log_.poses.back().orientation_valid);
  EXPECT_FALSE(log_.poses.back().position_valid);
}

TEST_F(Headset, GivesNoPositionFromAMirroredPictureAndSaysSo) {
  Start().on_picture = [](double, Bytes& picture) {
    for (auto row = picture.begin(); row != picture.end(); row += 752) std::reverse(row, row + 752);
    return true;
  };
  rig_->RunUntil(1.6);
  EXPECT_FALSE(log_.poses.back().position_valid);
  EXPECT_THAT(chain_->status().warning, testing::HasSubstr("mirrored"));
}

TEST_F(Headset, NoticesAnImuWithOtherAxes) {
  head_.speed_factor = 2;
  Start("imu_axes = 'leds'").RunUntil(2.5);
  EXPECT_THAT(chain_->status().warning, testing::HasSubstr("imu_axes"));
}

TEST_F(Headset, RecoversFromFramesOfNoiseAndWhite) {
  std::minstd_rand random(6);
  Start().on_picture = [&](double seconds, Bytes& picture) {
    if (seconds > 1.2 && seconds < 1.25)
      std::ranges::generate(picture, [&] { return random() % 90; });
    if (seconds > 1.25 && seconds < 1.3) std::ranges::fill(picture, 255);
    return true;
  };
  ExpectTracking(1.4, 2);
}

TEST_F(Headset, SaysWhyItIsSlowWhenOnlyEverySecondFourthOrFifthFrameComes) {
  for (const int every : {2, 3, 4, 5}) {
    int frame = 0;
    Start().on_picture = [&](double, Bytes&) { return ++frame % every == 0; };
    rig_->RunUntil(0.45 * every);
    EXPECT_EQ(chain_->status().warning.find("blink phases") != std::string::npos, every != 3)
        << every;
  }
}

}  // namespace
}  // namespace blinktrack::test
