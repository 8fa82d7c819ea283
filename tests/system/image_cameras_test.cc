// The built server with a webcam, through the real V4L2 code, and with emulated Grasshoppers.
#include <gmock/gmock.h>
#include <png.h>

#include <csignal>

#include <future>
#include "device-backends/drivers/v4l2/emulator/emulator.h"
#include "tests/support/umockdev/uvcvideo.h"
#include "tests/system/server.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

class Webcam : public testing::Test {
 protected:
  static constexpr const char* kWebcamWall =
      "[[device]]\nid = 'cam'\ntype = 'v4l2'\nsettings = { subtract_background = true, gain = 7 "
      "}\n[[wall]]\nid = 'wall'\nschedule = 'steady'";

  Webcam() { uvcvideo_.PlugInto(testbed_, {0x046d, 0x0825}); }

  std::shared_ptr<scene::WallScene> wall_ =
      std::make_shared<scene::WallScene>(std::vector<std::string>{"1"}, 0, Now());
  std::shared_ptr<v4l2::Emulator> camera_ =
      std::make_shared<v4l2::Emulator>(scene::SceneView{wall_});
  Uvcvideo uvcvideo_{camera_};
  Testbed testbed_;
};

TEST_F(Webcam, TracksALaserPointerInEitherFormat) {
  Server server(kWebcamWall);
  for (const char* format : {"YUYV", "MJPG"}) {
    ASSERT_TRUE(server.Reaches("cam", v1::STATE_RUNNING)) << server.process().err();
    ASSERT_TRUE(server.Set("cam", fmt::format(R"({{"pixel_format": "{}"}})", format)).ok());
    EXPECT_EQ(server.Cli({"run", "cam", "relearn_background"}).exit_code, 0);
    EXPECT_TRUE(Eventually([&] {
      const v1::PointerFrame frame = server.AwaitPointers(1);
      const scene::WallPoint truth = wall_->PenPosition(0, CaptureTimeOf(frame.header()));
      return frame.pointers_size() == 1 && frame.pointers(0).observed() &&
             std::hypot(frame.pointers(0).x() - truth.x, frame.pointers(0).y() - truth.y) < 0.002;
    })) << format;
  }
}

TEST_F(Webcam, NeedsNoConfigurationToTuneItselfAndTrackOnALiveDisplay) {
  camera_->FilmDisplay();
  Server server("", {"--camera", "/dev/video0"});
  ASSERT_TRUE(Eventually([&] { return server.Device("camera").details().contains("tuned_white"); }))
      << server.process().err();
  EXPECT_EQ(camera_->GetControl(V4L2_CID_EXPOSURE_AUTO), V4L2_EXPOSURE_MANUAL);
  EXPECT_LE(camera_->GetControl(V4L2_CID_EXPOSURE_ABSOLUTE), 100);
  EXPECT_TRUE(Eventually([&] {
    const v1::PointerFrame frame = server.AwaitPointers(1);
    const scene::WallPoint truth = wall_->PenPosition(0, CaptureTimeOf(frame.header()));
    return std::hypot(frame.pointers(0).x() - truth.x, frame.pointers(0).y() - truth.y) < 0.005;
  }));
}

TEST_F(Webcam, ExposesItsControlsAsSettingsAndRestoresThemOnExit) {
  Server server(kWebcamWall);
  ASSERT_TRUE(server.Reaches("cam", v1::STATE_RUNNING));
  EXPECT_EQ(camera_->GetControl(V4L2_CID_GAIN), 7);
  EXPECT_THAT(server.Cli({"get"}).out, AllOf(HasSubstr("camera_led1_mode"), HasSubstr("3..2047"),
                                             HasSubstr("1: Manual Mode"), Not(HasSubstr("zoom"))));
  EXPECT_THAT(server.Cli({"set", "cam", "gain=9", "exposure_time_absolute=50"}).err,
              HasSubstr("auto_exposure = 1"));
  EXPECT_EQ(camera_->GetControl(V4L2_CID_GAIN), 7);
  EXPECT_EQ(
      server
          .Cli({"set", "cam", "exposure_time_absolute=50", "auto_exposure=1", "camera_led1_mode=0"})
          .exit_code,
      0);
  EXPECT_EQ(camera_->GetControl(V4L2_CID_EXPOSURE_ABSOLUTE), 50);

  server.process().Signal(SIGTERM);
  EXPECT_EQ(server.process().Wait(), 0);
  for (const auto& [id, found] : {std::pair(V4L2_CID_GAIN, 0),
                                  {V4L2_CID_EXPOSURE_AUTO, 3},
                                  {V4L2_CID_EXPOSURE_ABSOLUTE, 156}})
    EXPECT_EQ(camera_->GetControl(id), found);
}

TEST_F(Webcam, TakesAListedRateFromADriverThatEchoesAnyRequest) {
  uvcvideo_.EchoRates({60, 30, 15});
  Server server("device = [{ id = 'cam', type = 'v4l2', settings = { frame_rate = 100 } }]");
  ASSERT_TRUE(server.Reaches("cam", v1::STATE_RUNNING));
  EXPECT_EQ(server.Cli({"get", "cam", "frame_rate"}).out, "60\n");
}

// The first `live` cameras stream. Each needs 2006 of the FireWire bus's 4915 bandwidth units.
std::string FourGrasshoppers(int live) {
  std::string toml;
  for (int i = 0; i < 4; ++i) {
    toml += fmt::format(
        "[[device]]\nid = 'g{}'\ntype = 'grasshopper'\nemulated = true\nemulated_loss = 0.1\n"
        "settings = {{ video_mode = '800x600', frame_rate = 60, live = {} }}\n",
        i, i < live);
  }
  return toml;
}

bool AllRun(Server& server) {
  return std::ranges::all_of(std::array{"g0", "g1", "g2", "g3"},
                             [&](const char* id) { return server.Reaches(id, v1::STATE_RUNNING); });
}

TEST(Burst, GetsEveryFrameOnceFromFourCamerasOnABusThatFitsTwo) {
  Server server(FourGrasshoppers(2));
  ASSERT_TRUE(AllRun(server));
  const ScratchFolder folder;
  const Outcome outcome = server.Cli({"burst", "--frames", "12", "--output", folder.path()});
  ASSERT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_THAT(outcome.out, testing::ContainsRegex("12 frames, [1-9] asked for again"));

  std::istringstream rows(folder.Read("frames.csv"));
  std::map<std::string, std::vector<std::pair<double, uint32_t>>>
      taken;  // Times, and the counters in the pixels.
  for (std::string row; std::getline(rows, row);) {
    if (!row.starts_with('g')) continue;
    png_image png = {.version = PNG_IMAGE_VERSION};
    Bytes pixels(size_t{800} * 600);
    ASSERT_TRUE(png_image_begin_read_from_file(
                    &png, (folder.path() / row.substr(row.rfind(',') + 1)).c_str()) &&
                png_image_finish_read(&png, nullptr, pixels.data(), 0, nullptr));
    taken[row.substr(0, 2)].emplace_back(std::stod(row.substr(row.find(',', 3) + 1)),
                                         pixels[6] << 8 | pixels[7]);
  }
  ASSERT_EQ(taken.size(), 4);
  for (const auto& [camera, frames] : taken) {
    ASSERT_EQ(frames.size(), 12) << camera;
    for (size_t i = 1; i < frames.size(); ++i) {
      EXPECT_EQ(frames[i].second, frames[0].second + i);
      EXPECT_GT(frames[i].first, taken.at("g0")[i - 1].first);
    }
  }
  EXPECT_EQ(server.Cli({"watch", "g1", "-n", "1"}).exit_code, 0);
  EXPECT_THAT(server.Cli({"burst", "--output", folder.path()}).err,
              HasSubstr("not an empty folder"));
}

TEST(Burst, TwoAtOnceFinishWhicheverOrderTheyNameTheCamerasIn) {
  Server server(FourGrasshoppers(2));
  ASSERT_TRUE(AllRun(server));
  const auto burst = [&](const char* first, const char* second) {
    const ScratchFolder folder;
    return server.Cli({"burst", first, second, "-n", "1", "-o", folder.path()}).exit_code;
  };
  for (int round = 0; round < 3; ++round) {
    std::future<int> other = std::async(std::launch::async, burst, "g1", "g0");
    EXPECT_EQ(burst("g0", "g1"), 0);
    EXPECT_EQ(other.get(), 0);
  }
}

TEST(Burst, IsRefusedBeforehandIfARingOrTheBusHasNoRoom) {
  Server server(FourGrasshoppers(2));
  ASSERT_TRUE(AllRun(server));
  const ScratchFolder folder;
  EXPECT_THAT(server.Cli({"burst", "-n", "70", "-o", folder.path()}).err,
              HasSubstr("its ring holds 69 frames of 800x600, not 70"));
  EXPECT_THAT(server.Cli({"burst", "g2", "g3", "-o", folder.path()}).err,
              HasSubstr("= 6018 units of bandwidth, and there are 4915"));
  EXPECT_THAT(server.Cli({"set", "g3", "live=on"}).err,
              HasSubstr("2006 for g3 (800x600 at 60 Hz) = 6018"));
  EXPECT_THAT(RunToEnd({"blinktrackd", "--listen", "127.0.0.1:0", "--state-dir", folder.path(),
                        "--config", folder.Write("room.toml", FourGrasshoppers(3))})
                  .err,
              HasSubstr("g2: the bus cannot carry it"));
}

TEST(Burst, LeavesTheCamerasLiveWhenItIsCancelledAndDoesNotHoldUpAStop) {
  Server server(FourGrasshoppers(2));
  ASSERT_TRUE(AllRun(server));
  auto request = FromJson<v1::RunActionRequest>(
      R"({"devices": ["g0", "g1", "g2", "g3"], "action": "burst", "arguments": {"frames": 10}})");
  server.client().Stream(&Devices::RunAction, request,
                         [](const auto& response) { return !response.has_image(); });
  for (const char* camera : {"g0", "g1", "g2", "g3"})
    EXPECT_THAT(server.Cli({"run", camera, "count"}).out, HasSubstr("holding = false"));
  for (const char* camera : {"g0", "g1"})
    EXPECT_EQ(server.Cli({"watch", camera, "-n", "2"}).exit_code, 0);

  ASSERT_TRUE(server.Set("g3", R"({"trigger_pin": 1})").ok());
  (*request.mutable_arguments()->mutable_fields())["trigger"].set_string_value("external");
  const grpc::Status status =
      server.client().Stream(&Devices::RunAction, request, [&](const auto& response) {
        if (response.device() == "g3") server.process().Signal(SIGTERM);
        return true;
      });
  EXPECT_EQ(status.error_code(), grpc::UNAVAILABLE);
}

}  // namespace
}  // namespace blinktrack::test
