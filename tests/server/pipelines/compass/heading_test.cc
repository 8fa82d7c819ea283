// Tests tilt compensation, tilt curves, the compass fit and the tilt pipeline.
#include "server/pipelines/compass/heading.h"

#include <gmock/gmock.h>

#include <random>

#include "server/pipelines/compass/compass_fit.h"
#include "server/pipelines/compass/tilt_pipeline.h"
#include "server/pipelines/geometry/transform.h"
#include "tests/server/pipelines/sample_log.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

constexpr double kDipOfTwo = 63.43494882292201;  // Degrees, with a tangent of 2.

// Heading, pitch, roll, and the field forwards and to the right, for H = 1 and Z = 2.
constexpr std::array<std::array<double, 5>, 5> kFields = {{{90, 0, 0, 0, -1},
                                                           {30, 20, 0, 0.129757, -0.5},
                                                           {30, 0, 20, 0.866025, 0.214194},
                                                           {135, 25, -30, -1.486093, -1.369262},
                                                           {250, -40, 35, 1.023573, 1.774620}}};

TEST(Heading, IsCompensatedForBothTiltsAndTheirCrossTerm) {
  std::vector<TiltedField> readings;
  for (const auto& [heading, pitch, roll, bx, by] : kFields) {
    const Vec2 level = Levelled(readings.emplace_back(Tilt{pitch, roll}, Vec2{-by, bx}), kDipOfTwo);
    EXPECT_NEAR(level.x, std::sin(heading * kDegree), 1e-5);
    EXPECT_NEAR(level.y, std::cos(heading * kDegree), 1e-5);
  }
  EXPECT_NEAR(FitDip(readings).dip_degrees, kDipOfTwo, 0.01);
}

TEST(Heading, TurnsASlopeIntoEulerRoll) {
  EXPECT_NEAR(EulerTilt({60, std::asin(0.25) / kDegree}, {.roll_is_slope = true}).roll, 30, 1e-9);
}

TEST(TiltCurve, JoinsItsPointsInAnyOrderAndDirection) {
  const TiltCurve curve =
      TiltCurve::Through({{40, 100}, {0, 990}, {-20, 1200}, {0, 1010}, {80, 100}}).value();
  EXPECT_DOUBLE_EQ(curve.DegreesAt(550), 20);
  EXPECT_DOUBLE_EQ(curve.DegreesAt(1100), -10);
  EXPECT_DOUBLE_EQ(curve.DegreesAt(1300), -30);
  EXPECT_DOUBLE_EQ(curve.DegreesAt(65535), -70);
  EXPECT_THAT(MessageOf(TiltCurve::Through({{0, 5}, {10, 9}, {20, 8}}).status()),
              testing::HasSubstr("10 degrees gives 9 and 20 degrees gives 8"));
  EXPECT_FALSE(TiltCurve::Through({{0, 5}, {10, 5}}).ok());
}

// The raw readings of a compass with symmetric soft iron and an offset.
Vec2 RawAt(double degrees, Vec2 noise = {}) {
  const Vec2 field = Vec2{std::sin(degrees * kDegree), std::cos(degrees * kDegree)} + noise;
  return {30000 + 500 * field.x + 120 * field.y, -200 + 120 * field.x + 350 * field.y};
}

TEST(CompassFit, IgnoresSpikesAndALongRestAndAddsNoRotation) {
  for (int seed = 1; seed <= 20; ++seed) {
    std::mt19937 random(seed);
    std::normal_distribution<double> noise(0, seed % 2 == 0 ? 0.005 : 0.03);
    std::vector<Vec2> turn(1500);
    for (int i = 0; i < 1500; ++i)
      turn[i] = RawAt(17 * seed + std::min(i, 360), {noise(random), noise(random)});
    for (int i = 0; i < 60; ++i)
      turn[random() % turn.size()].x +=
          i == 0 ? 30000 : 300.0 + static_cast<double>(random() % 900);
    const absl::StatusOr<CompassFit> fit = FitWholeTurn(turn);
    ASSERT_TRUE(fit.ok()) << seed << fit.status();
    for (int degrees = -135; degrees < 180; degrees += 45) {
      const Vec2 field = fit->compass.Corrected(RawAt(degrees));
      EXPECT_NEAR(std::atan2(field.x, field.y) / kDegree, degrees, 0.8) << seed;
    }
  }
}

TEST(CompassFit, RefusesPartOfATurnAStillHelmetAndATumble) {
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 0.01);
  for (const double degrees : {0, 30, 90, 180, 250}) {
    std::vector<Vec2> turn(300);
    for (size_t i = 0; i < turn.size(); ++i)
      turn[i] = RawAt(degrees * static_cast<double>(i) / 300, {noise(random), noise(random)});
    EXPECT_THAT(MessageOf(FitWholeTurn(turn).status()), testing::HasSubstr("all the way round"))
        << degrees;
  }
  std::vector<Vec2> tumble(300);
  for (Vec2& reading : tumble)
    reading = RawAt(static_cast<double>(random() % 360), Vec2{noise(random), noise(random)} * 60);
  EXPECT_FALSE(FitWholeTurn(tumble).ok());
  EXPECT_FALSE(FitWholeTurn(std::vector<Vec2>(50, {7, 7})).ok());
}

class TiltPipelineTest : public testing::Test {
 protected:
  TiltPipelineTest() {
    pipeline_->Configure(SettingsTable{TiltSettings()}.Defaults());
    for (const char* axis : {"pitch", "roll", "puck_pitch", "puck_roll"})
      calibration_.tilt_curves[axis] = TiltCurve::Through({{0, 0}, {1, 1}}).value();
    pipeline_->Calibrate(calibration_);
  }

  const Pose& Report(const std::array<double, 5>& field, double strength = 1) {
    time_ += 16ms;
    pipeline_->OnTilt({time_, time_, 0, field[1], field[2],
                       std::array{-field[4] * strength, field[3] * strength}});
    return log_.poses.back();
  }

  SampleLog log_;
  Time time_ = At(1);
  Calibration calibration_ = {.compass = Compass(), .dip_degrees = kDipOfTwo};
  std::unique_ptr<Pipeline> pipeline_ =
      MakeTiltPipeline({.id = "vfx1", .type = {.parts = {"puck"}}}, log_);
};

TEST_F(TiltPipelineTest, GivesYawToTheLeftAndRollWithTheRightSideUp) {
  const Pose pose = Report(kFields[3]);
  EXPECT_TRUE(pose.orientation_valid);
  EXPECT_THAT((std::array{pose.yaw_degrees, pose.pitch_degrees, pose.roll_degrees}),
              testing::Pointwise(testing::DoubleNear(1e-3), std::array{-135, 25, 30}));
  pipeline_->RecentringOf("vfx1")->Request(false);
  EXPECT_NEAR(Report(kFields[3]).yaw_degrees, 0, 1e-6);

  pipeline_->OnTilt({.part = 1, .pitch = 10, .roll = 20, .buttons = 5});
  const Pose& puck = log_.poses.back();
  EXPECT_EQ(std::tuple(puck.header.source, puck.orientation_valid, puck.buttons),
            std::tuple("vfx1/puck", true, 5));
  EXPECT_NEAR(puck.yaw_degrees, 0, 1e-9);
}

TEST_F(TiltPipelineTest, FlagsADisturbedFieldWhileItLasts) {
  EXPECT_FALSE(Report(kFields[0]).field_disturbed);
  for (int i = 0; i < 120; ++i) Report(kFields[0], 1.4);
  EXPECT_TRUE(log_.poses.back().field_disturbed);
  EXPECT_THAT(std::string(pipeline_->warning()), testing::HasSubstr("disturbed"));
  for (int i = 0; i < 120; ++i) Report(kFields[0]);
  EXPECT_FALSE(log_.poses.back().field_disturbed);
  EXPECT_EQ(pipeline_->warning(), "");
}

TEST_F(TiltPipelineTest, WarnsOfAMissingCalibration) {
  calibration_.dip_degrees.reset();
  pipeline_->Calibrate(calibration_);
  EXPECT_FALSE(Report(kFields[1]).orientation_valid);
  EXPECT_THAT(std::string(pipeline_->warning()), testing::StartsWith("it has no dip yet"));
}

}  // namespace
}  // namespace blinktrack::test
