// The built server and a DK2: through the real hidapi and V4L2 code, and with `emulated = true`.
#include <gmock/gmock.h>

#include <csignal>

#include "device-backends/drivers/dk2/camera_protocol.h"
#include "device-backends/drivers/dk2/emulator/camera_emulator.h"
#include "tests/support/umockdev/uvcvideo.h"
#include "tests/system/hidraw.h"
#include "tests/system/server.h"

namespace blinktrack::test {
namespace {

constexpr const char* kEmulatedDk2 = "[[device]]\nid = 'dk2'\ntype = 'dk2'\nemulated = true";

// The first pose that meets the condition, or an empty one.
v1::Pose AwaitPose(Server& server, const auto& condition, const std::string& request = "{}") {
  v1::Pose found;
  const Time limit = Now() + 30s;
  server.client().Stream(&Tracking::StreamPoses, FromJson<v1::StreamPosesRequest>(request),
                         [&](const auto& response) {
                           if (condition(*response.poses().rbegin()))
                             found = *response.poses().rbegin();
                           return !found.has_header() && Now() < limit;
                         });
  return found;
}

bool IsTracked(const v1::Pose& pose) { return pose.position_tracked(); }

class Dk2OverUsb : public testing::Test {
 protected:
  static constexpr const char* kDk2 = "[[device]]\nid = 'dk2'\ntype = 'dk2'";

  Dk2OverUsb() { hidraw_.PlugInto(testbed_, {0x2833, 0x0021}, "MSCE47R6K9DF"); }

  scene::HeadScene head_ = {.start = Now(), .speed_factor = 0};
  std::shared_ptr<dk2::HeadsetEmulator> headset_ = std::make_shared<dk2::HeadsetEmulator>(head_);
  std::shared_ptr<dk2::CameraEmulator> camera_ = std::make_shared<dk2::CameraEmulator>(
      head_, headset_, dk2::CameraEmulator::Unit{.claims_yuyv = true});
  Hidraw hidraw_{headset_};
  Uvcvideo uvcvideo_{camera_};
  Testbed testbed_;
};

TEST_F(Dk2OverUsb, TracksTheHeadAndRestoresBothDevicesOnExit) {
  uvcvideo_.PlugInto(testbed_, {0x2833, 0x0201});
  const auto registers = camera_->registers();
  const auto tracking = headset_->GetFeature(0x0c);
  Server server(kDk2);
  const Vec3 truth = head_.PoseAt(Now()).position;
  const v1::Pose pose = AwaitPose(server, [&](const v1::Pose& each) {
    const v1::Vector3& at = each.position();
    return IsTracked(each) &&
           std::hypot(at.x() - truth[0], at.y() - truth[1], at.z() - truth[2]) < 0.01;
  });
  ASSERT_TRUE(pose.has_header()) << server.process().err();
  EXPECT_EQ(server.Device("dk2").details().at("serial"), "MSCE47R6K9DF");

  ASSERT_TRUE(server.Set("dk2", R"({"gain": 20, "led_on_time": 400})").ok());
  EXPECT_TRUE(Eventually([&] { return camera_->registers()[0x35] == 20; }));
  EXPECT_EQ(headset_->GetFeature(0x0c), Hex("0c 0000 00 0700 9001 1a41 0000 7f"));

  server.process().Signal(SIGTERM);
  EXPECT_EQ(server.process().Wait(), 0);
  EXPECT_EQ(camera_->registers(), registers);
  EXPECT_EQ(headset_->GetFeature(0x0c), tracking);
  EXPECT_EQ(headset_->persistent_writes(), 0);
}

TEST_F(Dk2OverUsb, GivesOnlyOrientationWithoutItsCameraAndSurvivesAReplug) {
  uvcvideo_.SetUnplugged(true);
  Server server(kDk2);
  EXPECT_TRUE(AwaitPose(server, std::mem_fn(&v1::Pose::orientation_valid)).has_header());
  EXPECT_TRUE(
      Eventually([&] { return server.Device("dk2").reason().starts_with("orientation only"); }));

  uvcvideo_.SetUnplugged(false);
  uvcvideo_.PlugInto(testbed_, {0x2833, 0x0201});
  EXPECT_TRUE(AwaitPose(server, IsTracked).has_header()) << server.process().err();

  hidraw_.SetUnplugged(true);
  EXPECT_TRUE(Eventually([&] { return server.Device("dk2").state() >= v1::STATE_ABSENT; }));
  hidraw_.SetUnplugged(false);
  ASSERT_TRUE(server.Reaches("dk2", v1::STATE_RUNNING));
  EXPECT_TRUE(AwaitPose(server, IsTracked).has_header()) << server.process().err();
}

TEST(Dk2OverGrpc, StreamsPicturesAndPredictedPoses) {
  Server server(kEmulatedDk2);
  v1::Image image;
  server.client().Stream(&Devices::StreamImages, {}, [&](const auto& response) {
    image = response.images(0);
    return false;
  });
  EXPECT_EQ(image.width(), 752);
  EXPECT_EQ(image.pixels().size(), 752 * 480);

  EXPECT_EQ(AwaitPose(server, IsTracked, R"({"prediction_seconds": 0.03})").prediction_seconds(),
            0.03);
  const auto too_far = FromJson<v1::StreamPosesRequest>(R"({"prediction_seconds": 30})");
  EXPECT_EQ(server.client()
                .Stream(&Tracking::StreamPoses, too_far, [](const auto&) { return false; })
                .error_code(),
            grpc::INVALID_ARGUMENT);
}

TEST(Dk2OverGrpc, IsRecentredAndWatchedFromTheCommandLine) {
  Server server(kEmulatedDk2);
  ASSERT_GT(AwaitPose(server, IsTracked).position().z(), 0.8);
  EXPECT_EQ(server.Cli({"recenter"}).out, "dk2: recentred\n");
  EXPECT_NEAR(FromJson<v1::Pose>(server.Cli({"watch", "dk2", "-n", "1"}).out).position().z(), 0,
              0.6);
  EXPECT_EQ(server.Cli({"recenter", "dk2", "--reset"}).exit_code, 0);
  EXPECT_GT(AwaitPose(server, IsTracked).position().z(), 0.8);
  EXPECT_THAT(server.Cli({"recenter", "dk3"}).err, testing::HasSubstr(R"(Did you mean "dk2"?)"));

  for (const auto& [kind, shown] :
       {std::pair("leds", "[12][0-9] of [0-9]+ lights named"), {"poses", "m +tracked"}}) {
    Process watch({"blinktrack", "--server", server.address(), "watch", kind},
                  Process::Output::kTerminal);
    const auto shows = testing::ContainsRegex(shown);
    EXPECT_TRUE(Eventually([&] { return testing::Value(watch.out(), shows); })) << kind;
  }
}

}  // namespace
}  // namespace blinktrack::test
