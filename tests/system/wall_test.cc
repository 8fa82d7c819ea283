// The built server and a wall of two emulated cameras.

#include <gmock/gmock.h>

#include <cmath>
#include <future>
#include <set>

#include "device-backends/simulation/wall_scene.h"
#include "tests/system/server.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

constexpr const char* kTwoCameras = R"(
  device = [{ id = "left", type = "c120", emulated = true }, { id = "right", type = "c120", emulated = true }]
  wall = [{ id = "wall", cameras = ["left", "right"], schedule = "coded" },
          { id = "plain", cameras = ["right"], schedule = "steady", pointers = 12 }]
)";

grpc::Status SteerWall(Server& server, const std::string& json) {
  v1::SteerCalibrationResponse response;
  return server.client().Call(&Client::Calibration::SteerCalibration,
                              FromJson<v1::SteerCalibrationRequest>(json), response);
}

std::vector<v1::PointerFrame> FramesOf(Server& server, const std::string& request, size_t count) {
  std::vector<v1::PointerFrame> frames;
  server.client().Stream(&Tracking::StreamPointers, FromJson<v1::StreamPointersRequest>(request),
                         [&](const v1::StreamPointersResponse& response) {
                           frames.insert(frames.end(), response.frames().begin(),
                                         response.frames().end());
                           return frames.size() < count;
                         });
  return frames;
}

// The 99th percentile of the distance from each observed pointer to its pen, in pixels. The scene
// depends on the server's start time, which is found by search from `earliest` to `latest`.
double P99ErrorPixels(const std::vector<v1::PointerFrame>& frames, Time earliest, Time latest) {
  double min_error = HUGE_VAL;
  for (Time start = earliest; start < latest; start += 2ms) {
    const scene::WallScene scene({"1"}, 0, start);
    std::vector<double> errors;
    for (size_t i = 0; i < frames.size(); i += 7) {
      const Time time = CaptureTimeOf(frames[i].header());
      for (const v1::Pointer& pointer : frames[i].pointers()) {
        const scene::WallPoint truth = scene.PenPosition(static_cast<int>(pointer.id()) - 1, time);
        if (pointer.observed())
          errors.push_back(
              std::hypot(582 * (pointer.x() - truth.x), 238 * (pointer.y() - truth.y)));
      }
    }
    std::ranges::sort(errors);
    if (errors.size() > frames.size() / 2)
      min_error = std::min(min_error, errors[errors.size() * 99 / 100]);
  }
  return min_error;
}

TEST(WallCalibration, IsGuidedSavedAndPutsPointersWithinAPixelAfterARestart) {
  const ScratchFolder state;
  const std::vector<std::string> options = {"--state-dir", state.path()};
  {
    Server server(kTwoCameras, options);
    v1::CalibrateResponse last;
    bool redone = false;
    const grpc::Status status = server.client().Stream(
        &Client::Calibration::Calibrate,
        FromJson<v1::CalibrateRequest>(
            R"({"source": "wall", "review": true, "targets": {"hold_seconds": 0.3}})"),
        [&](const v1::CalibrateResponse& now) {
          const bool finished =
              now.phase() == v1::CALIBRATION_PHASE_REVIEW && last.phase() != now.phase();
          last = now;
          return !finished || SteerWall(server, std::exchange(redone, true)
                                                    ? "{}"
                                                    : R"({"steer": "STEER_REDO", "step": 3})")
                                  .ok();
        });
    ASSERT_TRUE(status.ok()) << status.error_message();
    EXPECT_EQ(last.phase(), v1::CALIBRATION_PHASE_SAVED);
    EXPECT_LT(last.wall().cameras(1).error_pixels(), 0.5);
    EXPECT_THAT(last.wall().uncovered(), testing::IsEmpty());
    EXPECT_THAT(server.Cli({"devices"}).out, HasSubstr("calibrated to"));
  }
  const Time before = Now();
  Server server(kTwoCameras, options);
  const Time after = Now();
  std::vector<v1::PointerFrame> frames = FramesOf(server, R"({"sources": ["wall"]})", 500);
  frames.erase(frames.begin(), frames.begin() + 150);
  EXPECT_LT(P99ErrorPixels(frames, before - 20ms, after + 20ms), 1);
}

TEST(WallCalibration, IsUnchangedIfThePointsAreCollinear) {
  Server server("", {"--demo"});
  grpc::Status saved;
  server.client().Stream(
      &Client::Calibration::Calibrate,
      FromJson<v1::CalibrateRequest>(R"({"source": "wall", "targets": {"hold_seconds": 0.2}})"),
      [&](const v1::CalibrateResponse& state) {
        if (state.step() < 6) return true;
        saved = SteerWall(server, R"({"steer": "STEER_SAVE"})");
        EXPECT_THAT(state.wall().uncovered(), testing::Not(testing::IsEmpty()));
        return false;
      });
  EXPECT_THAT(saved.error_message(), AllOf(HasSubstr("camera left"), HasSubstr("collinear")));
  EXPECT_EQ(server.AwaitPointers(8).pointers_size(), 8);
}

TEST(Walls, ShareAServerAndACamera) {
  Server server(kTwoCameras);
  std::set<std::string> sources;
  for (const v1::PointerFrame& frame : FramesOf(server, "{}", 200)) {
    if (frame.pointers_size() > 0) sources.insert(frame.header().source());
  }
  EXPECT_THAT(sources, testing::ElementsAre("plain", "wall"));
  EXPECT_THAT(server.Cli({"devices"}).out, HasSubstr("no calibration for right"));
}

TEST(Walls, SmoothAndPredictForOneSubscriberAlone) {
  Server server(kEmulatedWall);
  server.AwaitPointers(6);
  const auto ask = [&](const char* json) {
    return std::async(std::launch::async, [&server, json] { return FramesOf(server, json, 240); });
  };
  auto ahead = ask(R"({"prediction_seconds": 0.05})");
  auto smooth = ask(R"({"smoothing": {}})");
  std::map<uint64_t, v1::PointerFrame> plain;
  for (const v1::PointerFrame& frame : ask("{}").get()) plain[frame.header().sequence()] = frame;
  // The median time by which a pointer leads the unfiltered one along its path, in seconds.
  const auto median_lead = [&](const std::vector<v1::PointerFrame>& frames) {
    std::vector<double> leads;
    for (const v1::PointerFrame& frame : frames) {
      for (int i = 0; const v1::Pointer& pointer : plain[frame.header().sequence()].pointers())
        leads.push_back((frame.pointers(i++).x() - pointer.x()) / (pointer.velocity_x() + 1e-12));
    }
    std::ranges::sort(leads);
    return leads.at(leads.size() / 2);
  };
  EXPECT_NEAR(median_lead(ahead.get()), 0.05, 1e-4);
  EXPECT_THAT(median_lead(smooth.get()), testing::AllOf(testing::Lt(0), testing::Gt(-0.1)));
}

}  // namespace
}  // namespace blinktrack::test
