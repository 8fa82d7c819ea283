// The built server in unattended use: slow and frozen clients, limits, restarts and unplugs.

#include <gmock/gmock.h>

#include <csignal>
#include <future>
#include <random>

#include "device-backends/base/text.h"
#include "device-backends/drivers/vfx1/emulator/emulator.h"
#include "tests/system/serial_cable.h"
#include "tests/system/server.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

constexpr const char* kEmulatedHeadset = "[[device]]\nid = 'dk2'\ntype = 'dk2'\nemulated = true\n";
constexpr const char* kEmulatedCamera =
    "[[device]]\nid = 'g'\ntype = 'grasshopper'\nemulated = true\n"
    "settings = { video_mode = '800x600', frame_rate = 60 }";

std::unique_ptr<Process> FrozenWatcher(Server& server, const std::string& source) {
  auto watcher = std::make_unique<Process>(
      std::vector<std::string>{"blinktrack", "-s", server.address(), "watch", source});
  EXPECT_TRUE(Eventually([&] { return !watcher->out().empty(); }));
  watcher->Signal(SIGSTOP);
  return watcher;
}

// curl's HTTP/2 window is larger than the socket buffers, so the server is left in mid-write.
std::unique_ptr<Process> FrozenWithAFullSocket(Server& server) {
  const ScratchFolder folder;
  auto viewer = std::make_unique<Process>(std::vector<std::string>{
      "curl", "--silent", "--noproxy", "*", "--http2-prior-knowledge", "--output", "/dev/null",
      "-H", "content-type: application/grpc", "-H", "te: trailers", "--data-binary",
      "@" + folder.Write("request", std::string(5, '\0')),
      server.address() + "/blinktrack.v1.DeviceService/StreamImages"});
  EXPECT_TRUE(Eventually([&] { return server.Metric("blinktrack_streams") == 1; }));
  viewer->Signal(SIGSTOP);
  EXPECT_TRUE(Eventually([&] {
    return server.Metric(R"(blinktrack_skipped_samples_total{source="g",kind="images"})") > 30;
  }));
  return viewer;
}

bool Serving(Server& server, const std::string& service) {
  Bytes request = {0x0a, static_cast<uint8_t>(service.size())};
  std::ranges::copy(service, std::back_inserter(request));
  return RawCall(server.address(), "/grpc.health.v1.Health/Check", request).bytes == "\x08\x01";
}

TEST(Service, TellsAClientThatFellBehindExactlyWhatItMissed) {
  Server server(kEmulatedHeadset);
  grpc::ChannelArguments small_window;
  small_window.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  small_window.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  small_window.SetInt(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 1024);
  Tracking stub(grpc::CreateCustomChannel(server.address(), grpc::InsecureChannelCredentials(),
                                          small_window));
  grpc::ClientContext context;
  const auto reader = stub.StreamPoses(&context, {});
  v1::StreamPosesResponse response;
  ASSERT_TRUE(reader->Read(&response));
  ASSERT_TRUE(Eventually([&] {
    return server.Metric(R"(blinktrack_skipped_samples_total{source="dk2",kind="pose"})") > 100;
  }));

  uint64_t skipped = 0;
  int max_batch = 0;
  for (uint64_t last = response.poses().rbegin()->header().sequence();
       skipped == 0 && reader->Read(&response);) {
    skipped += response.skipped();
    max_batch = std::max(max_batch, response.poses_size());
    last += response.skipped();
    for (const v1::Pose& pose : response.poses()) ASSERT_EQ(pose.header().sequence(), ++last);
  }
  EXPECT_GT(skipped, 100);
  EXPECT_GT(max_batch, 100);
  context.TryCancel();
}

TEST(Service, StopsCleanlyWithFrozenClientsAttached) {
  Server server(kEmulatedHeadset);
  const std::array frozen = {FrozenWatcher(server, "dk2"), FrozenWatcher(server, "dk2")};
  ASSERT_TRUE(Eventually([&] {
    return server.Metric(R"(blinktrack_samples_total{source="dk2",kind="pose"})") > 1500;
  }));
  EXPECT_EQ(server.Cli({"watch", "dk2", "-n", "50"}).exit_code, 0);
  server.process().Signal(SIGTERM);
  // The server exits with 1 if stopping takes 1.8 s.
  EXPECT_EQ(server.process().Wait(), 0);
}

TEST(Service, StopsCleanlyInTheMiddleOfAWriteToAFrozenClient) {
  Server server(kEmulatedCamera);
  const auto frozen = FrozenWithAFullSocket(server);
  server.process().Signal(SIGTERM);
  EXPECT_EQ(server.process().Wait(), 0);
}

TEST(Service, StopsCleanlyWhileAFrozenClientCatchesUp) {
  Server server(kEmulatedCamera);
  const auto viewer = FrozenWithAFullSocket(server);
  viewer->Signal(SIGCONT);
  server.process().Signal(SIGTERM);
  EXPECT_EQ(server.process().Wait(), 0);
}

TEST(Service, DisconnectsAPeerThatAnswersNoPing) {
  Server server(std::string("server.keepalive_seconds = 1\n") + kEmulatedWall);
  const auto frozen = FrozenWatcher(server, "wall");
  EXPECT_TRUE(Eventually([&] { return server.Metric("blinktrack_streams") == 0; }));
}

TEST(Service, RefusesWhatIsBeyondItsLimitsAndGoesOn) {
  Server server(std::string("server.max_streams = 1\n") + kEmulatedWall);
  {
    const auto holder = FrozenWatcher(server, "wall");
    EXPECT_THAT(server.Cli({"watch", "wall", "-n", "1"}).err, HasSubstr("raise max_streams"));
  }
  EXPECT_EQ(
      server.Set("left", fmt::format(R"({{"x": "{}"}})", std::string(300'000, 'x'))).error_code(),
      grpc::RESOURCE_EXHAUSTED);
  EXPECT_TRUE(Eventually([&] { return server.Cli({"watch", "wall", "-n", "1"}).exit_code == 0; }));
  EXPECT_EQ(server.Get("/metrics", {"-H", "X: " + std::string(20'000, 'x')}),
            "header limit exceeded\n");
}

TEST(Service, KeepsSettingsThroughAKillUntilTheyAreReset) {
  const ScratchFolder state;
  const std::string toml =
      "[[device]]\nid = 'left'\ntype = 'c120'\nemulated = true\nsettings = { threshold = 50, "
      "exposure = 60 }";
  {
    Process first({"blinktrackd", "--config", state.Write("room.toml", toml), "--state-dir",
                   state.path(), "--listen", "127.0.0.1:0", "--http", "off"});
    ASSERT_EQ(RunToEnd({"blinktrack", "-s", LoggedAfter(first, "listening on "), "set", "left",
                        "threshold=99", "red_led=on"})
                  .exit_code,
              0);
    first.Signal(SIGKILL);
  }
  Server server(toml, {"--state-dir", state.path()});
  EXPECT_THAT(server.Cli({"get", "left"}).out,
              AllOf(testing::ContainsRegex("threshold +99 [^\n]*changed"),
                    testing::ContainsRegex("exposure +60 ")));
  EXPECT_THAT(server.Device("left").saved(), testing::ElementsAre("settings.json"));
  EXPECT_EQ(server.Cli({"set", "left", "--reset"}).out, "red_led = false\nthreshold = 50\n");
  EXPECT_THAT(server.Device("left").saved(), testing::IsEmpty());
}

TEST(Service, LogsJsonAndEscapesIdsInMetrics) {
  Server server("[[device]]\nid = 'a\"b\\'\ntype = 'vfx1'", {"--log-json"});
  EXPECT_EQ(server.Metric(R"(blinktrack_device_up{device="a\"b\\",type="vfx1"})"), 0);
  ASSERT_TRUE(
      Eventually([&] { return server.process().err().find("has no port") != std::string::npos; }));
  std::istringstream lines(server.process().err());
  for (std::string line; std::getline(lines, line);)
    EXPECT_EQ(FromJson<google::protobuf::Struct>(line).fields_size(), 3);
}

TEST(Service, ResumesAStreamAndItsHealthThroughUnplugsAndClientChurn) {
  SerialCable cable(std::make_shared<vfx1::Emulator>(scene::SceneView{.head = {.start = Now()}},
                                                     vfx1::Emulator::Unit()));
  Server server(fmt::format("[[device]]\nid = 'vfx1'\ntype = 'vfx1'\nport = '{}'\n{}", cable.path(),
                            kEmulatedWall));
  std::atomic<bool> over = false;
  auto churn = std::async(std::launch::async, [&] {
    for (std::mt19937 random(1); !over;) {
      Client(server.address()).Stream(&Tracking::StreamPointers, {}, [&](const auto& /*response*/) {
        return random() % 4 > 0;
      });
    }
  });
  Process watcher({"blinktrack", "-s", server.address(), "watch", "vfx1", "readings"});
  for (int round = 0; round < 3; ++round) {
    EXPECT_TRUE(Eventually([&, before = watcher.out().size()] {
      return watcher.out().size() > before && Serving(server, "devices");
    }));
    cable.Unplug();
    EXPECT_TRUE(
        Eventually([&] { return !Serving(server, "vfx1") && !Serving(server, "devices"); }));
    EXPECT_TRUE(Serving(server, "wall") && Serving(server, ""));
    cable.PlugIn();
  }
  over = true;
  churn.get();
  EXPECT_GE(server.Metric(R"(blinktrack_device_reconnects_total{device="vfx1"})"), 2);
  EXPECT_EQ(server.Metric(R"(blinktrack_device_reconnects_total{device="left"})"), 0);
}

}  // namespace
}  // namespace blinktrack::test
