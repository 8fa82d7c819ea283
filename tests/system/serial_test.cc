// The built server and the serial devices, over pseudo-terminals.
#include <gmock/gmock.h>
#include <png.h>

#include <csignal>

#include "device-backends/drivers/cmucam2/emulator/emulator.h"
#include "device-backends/drivers/vfx1/emulator/emulator.h"
#include "tests/system/serial_cable.h"
#include "tests/system/server.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

std::string SerialDevice(const std::string& type, const SerialCable& cable) {
  return fmt::format("[[device]]\nid = '{0}'\ntype = '{0}'\nport = '{1}'\n", type, cable.path());
}

v1::Pose NextPose(Server& server, const std::string& source) {
  return FromJson<v1::Pose>(server.Cli({"watch", source, "pose", "-n", "1"}).out);
}

class SerialDevices : public testing::Test {
 protected:
  // Runs one calibration procedure, and tilts the emulated helmet as each step asks.
  v1::CalibrateResponse Calibrate(Server& server, const std::string& request) {
    v1::CalibrateResponse last;
    const grpc::Status status = server.client().Stream(
        &Client::Calibration::Calibrate, FromJson<v1::CalibrateRequest>(request),
        [&](const v1::CalibrateResponse& state) {
          const bool asked_before = last.step() == state.step();
          last = state;
          if (state.phase() != v1::CALIBRATION_PHASE_WAITING || asked_before) return true;
          const v1::TiltPoint& point = state.tilt().points(static_cast<int>(state.step()) - 1);
          view_.commands->Set(point.axis() == "pitch"
                                  ? HeadCommand{.pitch_degrees = point.degrees()}
                                  : HeadCommand{.roll_degrees = point.degrees()});
          v1::SteerCalibrationResponse response;
          return server.client().Call(&Client::Calibration::SteerCalibration, {}, response).ok();
        });
    EXPECT_TRUE(status.ok()) << status.error_message();
    return last;
  }

  scene::SceneView view_ = {std::make_shared<scene::WallScene>(scene::WallScene::SixPens(Now())),
                            {.start = Now()}};
  SerialCable linkbox_{std::make_shared<vfx1::Emulator>(view_, vfx1::Emulator::Unit())};
  SerialCable camera_{std::make_shared<cmucam2::Emulator>(
      cmucam2::RedBall(view_), cmucam2::Emulator::Unit{.refuses_every = 3})};
  std::string both_ = SerialDevice("vfx1", linkbox_) + SerialDevice("cmucam2", camera_);
};

TEST_F(SerialDevices, StreamAndAreStoppedBeforeTheirPortsClose) {
  Server server(both_);
  EXPECT_FALSE(NextPose(server, "vfx1/puck").orientation_valid());
  EXPECT_EQ(FromJson<v1::Readings>(server.Cli({"watch", "vfx1", "readings", "-n", "1"}).out)
                .readings(0)
                .name(),
            "sine");
  const auto frame = FromJson<v1::BlobFrame>(server.Cli({"watch", "cmucam2", "-n", "1"}).out);
  const scene::WallPoint ball = view_.wall->PenPosition(0, CaptureTimeOf(frame.header()));
  EXPECT_NEAR(frame.blobs(0).x(), 87 * ball.x, 6);
  EXPECT_NEAR(frame.blobs(0).y(), 143 * ball.y, 10);

  Server second(both_);
  ASSERT_TRUE(second.Reaches("vfx1", v1::STATE_FAILED));
  EXPECT_THAT(second.Device("vfx1").reason(), HasSubstr("it is in use"));
  second.process().Signal(SIGTERM);
  second.process().Wait();

  server.process().Signal(SIGTERM);
  EXPECT_TRUE(Eventually([&] {
    return linkbox_.received().ends_with("POLL\rAPP_OFF_VF\rAPP_OFF_CP\r") &&
           camera_.received().ends_with("255\r\r");
  }));
}

TEST_F(SerialDevices, ComeBackAfterAReplugWithTheirSettings) {
  Server server(both_);
  ASSERT_TRUE(server.Reaches("vfx1", v1::STATE_RUNNING) &&
              server.Reaches("cmucam2", v1::STATE_RUNNING));
  ASSERT_TRUE(server.Set("cmucam2", R"({"downsample_x": 2, "raw_input": true})").ok());
  for (SerialCable* cable : {&linkbox_, &camera_}) cable->Unplug();
  ASSERT_TRUE(server.Reaches("vfx1", v1::STATE_ABSENT) &&
              server.Reaches("cmucam2", v1::STATE_ABSENT));
  for (SerialCable* cable : {&linkbox_, &camera_}) cable->PlugIn();
  ASSERT_TRUE(server.Reaches("vfx1", v1::STATE_RUNNING) &&
              server.Reaches("cmucam2", v1::STATE_RUNNING));
  EXPECT_EQ(FromJson<v1::BlobFrame>(server.Cli({"watch", "cmucam2", "-n", "1"}).out).width(), 43);
  EXPECT_TRUE(NextPose(server, "vfx1").has_header());
}

TEST_F(SerialDevices, AreNotResetWhenTheHostStalls) {
  Server server(both_);
  ASSERT_TRUE(server.Reaches("vfx1", v1::STATE_RUNNING) &&
              server.Reaches("cmucam2", v1::STATE_RUNNING));
  const uint64_t before = NextPose(server, "vfx1").header().sequence();
  const std::array received_before = {linkbox_.received(), camera_.received()};
  server.process().Signal(SIGSTOP);
  SleepUntil(Now() + 3s);  // The stall itself, which is longer than either device may be silent.
  server.process().Signal(SIGCONT);
  EXPECT_TRUE(
      Eventually([&] { return NextPose(server, "vfx1").header().sequence() > before + 220; }));
  EXPECT_EQ((std::array{linkbox_.received(), camera_.received()}), received_before);
  EXPECT_EQ(server.Device("vfx1").errors().at("damaged_reports"), 0);
}

TEST_F(SerialDevices, AreCalibratedStepByStepAndStaySoAfterARestart) {
  const ScratchFolder state;
  const std::vector<std::string> options = {"--state-dir", state.path()};
  {
    Server server(both_, options);
    ASSERT_TRUE(server.Reaches("vfx1", v1::STATE_RUNNING));
    EXPECT_THAT(server.Cli({"calibrate", "vfx1", "dip"}).err, HasSubstr("Do those first"));
    EXPECT_EQ(Calibrate(server, R"({"tilt_degrees": [-30, -15, 0, 15, 30]})").next(),
              v1::PROCEDURE_TURN);
    view_.commands->Set(HeadCommand{.turn_degrees_per_s = 150});
    EXPECT_LT(Calibrate(server, "{}").error(), 1);
    view_.commands->Set(HeadCommand{.turn_degrees_per_s = 40, .rocking_degrees = 28});
    EXPECT_NEAR(Calibrate(server, "{}").dip().dip_degrees(), vfx1::Sensors::kDipDegrees, 0.5);
  }
  view_.commands->Set(HeadCommand{.pitch_degrees = 15, .roll_degrees = -30});
  Server server(both_, options);
  const v1::Pose pose = NextPose(server, "vfx1");
  EXPECT_THAT((std::array{pose.yaw(), pose.pitch(), pose.roll()}),
              testing::Pointwise(testing::DoubleNear(2), std::array{0, 15, 30}));
  EXPECT_THAT(server.Cli({"devices"}).out, HasSubstr("saved dip.csv tilt.csv turn.csv"));
  EXPECT_EQ(server.Cli({"calibrate", "--reset"}).exit_code, 0);
  EXPECT_FALSE(NextPose(server, "vfx1").orientation_valid());
}

TEST_F(SerialDevices, KeepTheOldCalibrationWhenATurnIsCutShort) {
  view_.commands->Set(HeadCommand{.turn_degrees_per_s = 20});
  Server server(both_);
  grpc::Status saved;
  server.client().Stream(
      &Client::Calibration::Calibrate,
      FromJson<v1::CalibrateRequest>(R"({"procedure": "PROCEDURE_TURN"})"), [&](const auto& state) {
        if (state.turn().readings_size() < 60) return true;
        v1::SteerCalibrationResponse response;
        saved = server.client().Call(
            &Client::Calibration::SteerCalibration,
            FromJson<v1::SteerCalibrationRequest>(R"({"steer": "STEER_SAVE"})"), response);
        EXPECT_THAT(server.Cli({"calibrate", "vfx1/puck"}).err,
                    HasSubstr("being calibrated by another client"));
        return false;
      });
  EXPECT_THAT(saved.error_message(), HasSubstr("all the way round"));
  EXPECT_THAT(server.Device("vfx1").saved(), testing::IsEmpty());
}

TEST_F(SerialDevices, GiveASnapshotLikeOtherCameras) {
  Server server(both_ + "settings = { downsample_y = 8 }\n" + kEmulatedWall + "cameras = ['left']");
  ASSERT_TRUE(server.Reaches("cmucam2", v1::STATE_RUNNING));
  const ScratchFolder folder;
  for (const auto& [camera, shape] :
       {std::pair("cmucam2", std::array<unsigned, 3>{87, 17, PNG_FORMAT_RGB}),
        {"left", {355, 290, PNG_FORMAT_GRAY}}}) {
    const std::string path = folder.path() / camera;
    ASSERT_EQ(server.Cli({"snapshot", camera, path}).exit_code, 0);
    png_image png = {.version = PNG_IMAGE_VERSION};
    ASSERT_TRUE(png_image_begin_read_from_file(&png, path.c_str()));
    EXPECT_EQ((std::array{png.width, png.height, png.format}), shape);
    png_image_free(&png);
  }
}

TEST(SerialDemo, HasACalibratedHelmetThatFollowsCalibrationSteps) {
  Server server("", {"--demo"});
  EXPECT_TRUE(FromJson<v1::Pose>(server.Cli({"watch", "vfx1", "--smooth", "-n", "1"}).out)
                  .orientation_valid());
  EXPECT_THAT(server.Cli({"calibrate", "vfx1/puck", "--angles=-20,20"}).out,
              HasSubstr("100 % covered"));
}

}  // namespace
}  // namespace blinktrack::test
