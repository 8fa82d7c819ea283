// Tests body tracking against the true poses of simulated bodies.

#include "server/pipelines/body/body_stage.h"

#include <gmock/gmock.h>

#include "server/pipelines/body/body_shape.h"
#include "tests/server/pipelines/sample_log.h"
#include "tests/support/body_rig.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

RigCamera OnAMonitor() { return {{0, 0.2, 0}, 180, -12}; }
std::vector<RigCamera> AtTheWallsCorners() {
  return {{{-1.1, 0.8, 0}, 210, -18}, {{1.1, 0.8, 0}, 150, -18}};
}

struct BodyScore {
  double tracked = 0;  // The share of poses after the first half second.
  double rms_mm = 0;
  double rms_degrees = 0;
  int wrong = 0;  // Poses that are called tracked, and are over 15 degrees or 10 cm off.
  std::vector<Pose> poses;
};

double SecondsOf(const Pose& pose) {
  return ToSeconds(pose.header.capture_time - At(BodyRig::kStartS));
}

// By body. The stages are told of the cameras in `believed`, if there are any.
std::vector<BodyScore> TrackBodies(const BodyRig& rig, double seconds,
                                   std::vector<RigCamera> believed = {}) {
  if (believed.empty()) believed = rig.cameras;
  std::deque<SampleLog> logs(rig.bodies.size());
  std::deque<BodyStage> stages;
  std::vector<std::string> cameras;
  while (cameras.size() < believed.size()) cameras.push_back(std::to_string(cameras.size()));
  SharedObjects shared;
  for (const RigBody& body : rig.bodies) {
    BodyStage& stage = stages.emplace_back(fmt::format("body{}", stages.size()), body.leds, cameras,
                                           logs[stages.size()]);
    stage.Share(shared);
    for (size_t i = 0; i < believed.size(); ++i)
      stage.CalibrateCamera(i, believed[i].calibration());
  }
  rig.Play(seconds, [&](size_t camera, const BlobFrame& frame) {
    for (BodyStage& stage : stages) stage.OnInput(camera, frame);
  });
  std::vector<BodyScore> scores;
  for (size_t i = 0; i < logs.size(); ++i) {
    BodyScore& score = scores.emplace_back(BodyScore{.poses = logs[i].poses});
    double owed = 0;
    for (const Pose& pose : score.poses) {
      const RigidTransform truth = rig.bodies[i].pose(SecondsOf(pose));
      const double mm = 1e3 * (VectorOf(pose.position) - truth.origin).norm();
      const double degrees =
          QuaternionOf(pose.orientation).angularDistance(truth.rotation) / kDegree;
      if (pose.position_tracked && (mm > 100 || degrees > 15)) ++score.wrong;
      if (SecondsOf(pose) < 0.5) continue;
      ++owed;
      if (!pose.position_tracked) continue;
      ++score.tracked;
      score.rms_mm += mm * mm;
      score.rms_degrees += degrees * degrees;
    }
    score.rms_mm = std::sqrt(score.rms_mm / score.tracked);
    score.rms_degrees = std::sqrt(score.rms_degrees / score.tracked);
    score.tracked /= owed;
  }
  return scores;
}

TEST(Body, FollowsEachPresetAtADeskAmongLamps) {
  for (const auto& [name, leds] : BodyPresets()) {
    for (unsigned seed = 0; seed < 3; ++seed) {
      SCOPED_TRACE(name + std::to_string(seed));
      const BodyScore score = TrackBodies(
          {{OnAMonitor()}, {{leds, Wandering({0, 0, 0.8}, 0.1, seed)}}, 6, 0, 0.05, seed}, 6)[0];
      EXPECT_GT(score.tracked, 0.97);
      EXPECT_LT(score.rms_mm, 2);
      EXPECT_LT(score.rms_degrees, 0.5);
      EXPECT_EQ(score.wrong, 0);
    }
  }
}

// A cap that nods by 17 degrees shows this camera its triangle edge-on, so a turn of the head then
// takes the front LED across each of the others.
TEST(Body, KeepsItsPoseWhileTwoLedsMergeIntoOneLight) {
  for (int nod = 13; nod <= 25; nod += 2) {
    SCOPED_TRACE(nod);
    const auto look_around = [nod](double t) -> RigidTransform {
      const double pitch = -nod * kDegree * std::min(1.0, t);
      const double yaw = 40 * kDegree * std::sin(2 * t);
      return {RotationOf(Vector3d::UnitY() * yaw) * RotationOf(Vector3d::UnitX() * pitch),
              {0.05 * std::sin(t), 0, 0.8}};
    };
    const BodyScore score = TrackBodies({.cameras = {OnAMonitor()},
                                         .bodies = {{BodyPresets().at("cap"), look_around}},
                                         .lamps = 2,
                                         .radius_px = 5},
                                        6)[0];
    EXPECT_GT(score.tracked, 0.99);
    EXPECT_LT(score.rms_mm, 2);
    EXPECT_LT(score.rms_degrees, 0.5);
    EXPECT_EQ(score.wrong, 0);
  }
}

TEST(Body, KeepsItsPoseWhileAnLedPassesALamp) {
  const RigBody body = {BodyPresets().at("clip"), Wandering({0, 0, 0.8}, 0.1)};
  for (const Vec3& led : body.leds) {
    // The lamp is 4 mm, or about 3 pixels, above where the LED is after three seconds.
    const Vector3d lamp = body.pose(3) * VectorOf(led) + Vector3d(0, 0.004, 0);
    const BodyScore score = TrackBodies(
        {.cameras = {OnAMonitor()}, .bodies = {body}, .radius_px = 5, .placed_lamps = {lamp}},
        4)[0];
    EXPECT_GT(score.tracked, 0.99);
    EXPECT_LT(score.rms_mm, 2);
    EXPECT_LT(score.rms_degrees, 0.5);
  }
}

// On this path, another pose of the same three lights later passes the place where the cap was
// lost.
TEST(Body, DoesNotFlipToAPoseThatPassesWhereItWasLost) {
  const auto quickly = [head = Wandering({0, 0, 0.8}, 0.12, 63)](double t) {
    return head(2.5 * t);
  };
  const auto shown = [](double t, size_t /*led*/) { return t < 1 || t > 1.6; };
  const BodyScore score =
      TrackBodies({{OnAMonitor()}, {{BodyPresets().at("cap"), quickly, shown}}, 2}, 4)[0];
  EXPECT_GT(score.tracked, 0.8);
  EXPECT_EQ(score.wrong, 0);
}

TEST(Body, FindsAnyNumberOfLedsAcrossARoomAmongLampsAndFlashes) {
  for (const size_t count : {4, 5, 7, 10, 16}) {
    SCOPED_TRACE(count);
    const BodyScore score = TrackBodies(
        {AtTheWallsCorners(), {{ScatteredLeds(count, count), Wandering({0, 0, 2}, 0.6)}}, 10, 10},
        3)[0];
    EXPECT_GT(score.tracked, 0.99);
    EXPECT_LT(score.rms_mm, 4);
    EXPECT_LT(score.rms_degrees, 0.5);
    EXPECT_EQ(score.wrong, 0);
  }
}

TEST(Body, IsLostWhileHiddenAndBackWithinATenthOfASecond) {
  for (const auto& leds : {BodyPresets().at("clip"), BodyPresets().at("cap"), ScatteredLeds(4, 1),
                           ScatteredLeds(8, 2)}) {
    const auto shown = [](double t, size_t /*led*/) { return std::fmod(t, 2) < 1.3; };
    const BodyScore score =
        TrackBodies({{OnAMonitor()}, {{leds, Wandering({0, 0, 0.8}, 0.1), shown}}, 20}, 8)[0];
    EXPECT_EQ(score.wrong, 0) << leds.size();
    for (const Pose& pose : score.poses) {
      const double t = SecondsOf(pose);
      const double phase = std::fmod(t, 2);
      if (t < 1 || phase < 0.1 || (phase > 1.3 && phase < 1.41)) continue;
      ASSERT_EQ(pose.position_tracked, phase <= 1.3) << leds.size() << " at " << t;
      EXPECT_EQ(pose.orientation_valid, pose.position_tracked);
      EXPECT_TRUE(pose.position_valid);
    }
  }
}

TEST(Body, GoesOnWithAllButThreeLedsCovered) {
  const auto shown = [](double t, size_t led) { return t < 1 || led >= 3; };
  const BodyScore score = TrackBodies(
      {AtTheWallsCorners(), {{ScatteredLeds(6, 4), Wandering({0, 0, 2}, 0.6), shown}}, 3}, 4)[0];
  EXPECT_GT(score.tracked, 0.99);
  EXPECT_LT(score.rms_degrees, 1);
}

TEST(Body, FusesCamerasOfOtherRatesAndDelaysAtTheirOwnTimes) {
  std::vector<RigCamera> cameras = AtTheWallsCorners();
  cameras[1].rate_hz = 25;
  cameras[1].latency_s = 0.05;
  const BodyScore score =
      TrackBodies({cameras, {{ScatteredLeds(5, 5), Wandering({0, 0, 2}, 0.7)}}}, 4)[0];
  EXPECT_EQ(score.tracked, 1);
  // Taken 40 ms late, a frame would put the body 37 mm off.
  EXPECT_LT(score.rms_mm, 4);
}

TEST(Body, KeepsUpWithAShakeOfTheHead) {
  const auto shake = [](double t) -> RigidTransform {
    const double swing = std::sin(2 * std::numbers::pi * 2 * t);
    return {RotationOf(Vector3d::UnitY() * 25 * kDegree * swing), {0.04 * swing, 0, 0.7}};
  };
  const BodyScore score =
      TrackBodies({{OnAMonitor()}, {{BodyPresets().at("clip"), shake}}, 2}, 3)[0];
  EXPECT_GT(score.tracked, 0.99);
  EXPECT_LT(score.rms_degrees, 1);
}

TEST(Body, StaysSteadyWhenAPlacementIsALittleOff) {
  std::vector<RigCamera> believed = AtTheWallsCorners();
  believed[1].pitch += 0.5;
  const BodyScore score = TrackBodies(
      {AtTheWallsCorners(), {{ScatteredLeds(5, 5), Wandering({0, 0, 2}, 0.3)}}}, 6, believed)[0];
  EXPECT_GT(score.tracked, 0.99);
  // Half a degree is 20 mm at the body. The pose must not jump by that from frame to frame.
  const std::span last = std::span(score.poses).last(120);
  for (size_t i = 1; i < last.size(); ++i)
    EXPECT_LT(std::abs(last[i].position[1] - last[i - 1].position[1]), 0.005);
}

TEST(Body, SharesACameraWithOthers) {
  const auto hidden_a_while = [](double t, size_t /*led*/) { return t < 2 || t > 3; };
  const std::vector<BodyScore> scores =
      TrackBodies({{OnAMonitor()},
                   {{ScatteredLeds(5, 7), Wandering({-0.3, 0, 1.3}, 0.1, 1)},
                    {ScatteredLeds(6, 8), Wandering({0.3, 0, 1.3}, 0.1, 2), hidden_a_while},
                    {BodyPresets().at("cap"), Wandering({0, -0.3, 1.2}, 0.1, 3), hidden_a_while}}},
                  5);
  for (const BodyScore& score : scores) {
    EXPECT_GT(score.tracked, 0.74);
    EXPECT_EQ(score.wrong, 0);
  }
}

TEST(Body, IsReportedLostWhenItsCamerasFallSilent) {
  SampleLog log;
  const BodyRig rig = {{OnAMonitor()}, {{ScatteredLeds(5, 1), Wandering({0, 0, 0.8}, 0.1)}}};
  BodyStage stage("head", rig.bodies[0].leds, {"cam"}, log);
  stage.CalibrateCamera(0, {});
  EXPECT_THAT(stage.warning(), testing::HasSubstr("has no lens"));
  stage.CalibrateCamera(0, rig.cameras[0].calibration());
  rig.Play(0.2, std::bind_front(&BodyStage::OnInput, &stage));
  ASSERT_TRUE(log.poses.back().position_tracked);
  for (const Led& led : log.leds.back().leds) {
    const Vector3d place = rig.bodies[0].pose(SecondsOf(log.poses.back())) *
                           VectorOf(rig.bodies[0].leds.at(led.id.value_or(99)));
    EXPECT_LT(
        (rig.cameras[0].PixelOf(place).value_or(Vector2d::Zero()) - Vector2d(led.x, led.y)).norm(),
        0.5);
  }
  stage.Advance(At(BodyRig::kStartS + 0.35));
  EXPECT_FALSE(log.poses.back().position_tracked);
  EXPECT_FALSE(stage.deadline());
}

TEST(BodyShape, IsRefusedIfItCannotBeOriented) {
  const auto problem = [](const std::vector<Vec3>& leds) {
    return MessageOf(CheckBodyShape(leds));
  };
  using testing::HasSubstr;
  EXPECT_THAT(problem({{0, 0, 0}, {0.1, 0.001, 0}, {0.15, 0, 0}, {0.3, 0, 0.002}}),
              HasSubstr("collinear"));
  EXPECT_THAT(problem({{0, 0, 0}, {0.001, 0, 0}, {0, 0.1, 0}}), HasSubstr("LEDs 0 and 1"));
  EXPECT_THAT(problem({{0, 0, 0}, {0.1, 0, 0}, {0.1, 0.1, 0}, {0, 0.101, 0}}),
              HasSubstr("turn of 90 degrees"));
  EXPECT_THAT(problem({{-0.1, 0, 0}, {0.1, 0, 0}, {0.05, 0.1, 0}, {-0.05, 0.1, 0}}),
              HasSubstr("turn of 180 degrees"));
  EXPECT_THAT(problem({{-0.05, 0, 0}, {0.05, 0, 0}, {0, 0.0866, 0}}),
              HasSubstr("turn of 120 degrees"));
  // A mirror image is no turn.
  EXPECT_EQ(problem({{-0.1, 0, 0}, {0.1, 0, 0}, {0, 0.05, 0.03}, {0, -0.04, 0.1}}), "");
  for (const auto& [name, leds] : BodyPresets()) EXPECT_EQ(problem(leds), "") << name;
}

}  // namespace
}  // namespace blinktrack::test
