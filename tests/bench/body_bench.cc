// Times body tracking from blobs to pose, against OpenCV's solvePnP.

#include <benchmark/benchmark.h>

#include <opencv2/calib3d.hpp>

#include "server/pipelines/body/body_shape.h"
#include "server/pipelines/body/body_stage.h"
#include "tests/bench/stopwatch.h"
#include "tests/support/body_rig.h"

namespace blinktrack::test {
namespace {

class TimedBody : public SampleSink {
 public:
  explicit TimedBody(const BodyRig& rig)
      : stage("body", rig.bodies[0].leds, std::vector<std::string>(rig.cameras.size(), "camera"),
              *this) {
    for (size_t i = 0; i < rig.cameras.size(); ++i)
      stage.CalibrateCamera(i, rig.cameras[i].calibration());
  }

  void Publish(const Sample& sample) override {
    if (const auto* frame = std::get_if<LedFrame>(&sample)) leds = frame->leds;
    if (const auto* pose = std::get_if<Pose>(&sample)) tracked = pose->position_tracked;
  }

  BodyStage stage;
  std::span<const Led> leds;
  bool tracked = false;
};

// Cameras on an arc about the body, two metres from it.
BodyRig RigOf(int64_t cameras, int64_t leds) {
  BodyRig rig = {.bodies = {{leds == 3 ? BodyPresets().at("clip") : ScatteredLeds(leds, 5),
                             Wandering({0, 0, 2}, 0.3)}},
                 .lamps = 2};
  for (int64_t i = 0; i < cameras; ++i) {
    const double angle = 0.6 * std::sin(2.4 * static_cast<double>(i));
    rig.cameras.push_back(
        {{2 * std::sin(angle), 0, 2 - 2 * std::cos(angle)}, 180 - angle / kDegree});
  }
  return rig;
}

// OpenCV is given the LEDs' IDs and the last pose, so its time does not include finding them.
void BodyFrame(benchmark::State& state) {
  const BodyRig rig = RigOf(1, state.range(0));
  const Lens& lens = RigCamera::kLens;
  const cv::Matx33d matrix(lens.fx, 0, lens.cx, 0, lens.fy, lens.cy, 0, 0, 1);
  const cv::Vec<double, 5> distortion(lens.k1, lens.k2, lens.p1, lens.p2, lens.k3);
  cv::Vec3d rotation(0, 0, std::numbers::pi);
  cv::Vec3d translation(0, 0, 2);
  Stopwatch ours;
  Stopwatch opencv;
  for ([[maybe_unused]] auto _ : state) {
    TimedBody body(rig);
    rig.Play(20, [&](size_t camera, const BlobFrame& frame) {
      ours.Time([&] { body.stage.OnInput(camera, frame); });
      std::vector<cv::Point3d> points;
      std::vector<cv::Point2d> pixels;
      for (const Led& led : body.leds) {
        if (!led.id) continue;
        const auto [x, y, z] = rig.bodies[0].leds.at(*led.id);
        points.emplace_back(x, y, z);
        pixels.emplace_back(led.x, led.y);
      }
      if (points.size() >= 3)
        opencv.Time(
            [&] { cv::solvePnP(points, pixels, matrix, distortion, rotation, translation, true); });
    });
  }
  state.counters = {{"blobs_to_pose_us", ours.median_us()},
                    {"opencv_pnp_us", opencv.median_us()},
                    {"ours/opencv", ours.median_us() / opencv.median_us()}};
  state.SetLabel("target: ours/opencv < 1");
}
BENCHMARK(BodyFrame)->ArgName("leds")->Arg(3)->Arg(5)->Arg(16)->Iterations(1);

// The stray lights are somewhere else in every frame, so none can be passed over as a lamp.
void BodySearchAmongStrays(benchmark::State& state) {
  BodyRig rig = RigOf(1, state.range(0));
  rig.lamps = 0;
  rig.flashes = 20;
  rig.bodies[0].shows = [](double t, size_t /*led*/) { return std::fmod(t, 0.8) < 0.3; };
  Stopwatch searches;
  for ([[maybe_unused]] auto _ : state) {
    TimedBody body(rig);
    rig.Play(40, [&](size_t camera, const BlobFrame& frame) {
      const auto take = [&] { body.stage.OnInput(camera, frame); };
      body.tracked ? take() : searches.Time(take);
    });
  }
  state.counters = {{"search_us", searches.median_us()},
                    {"search_p99_us", searches.quantile_us(0.99)}};
  state.SetLabel("target: search_us < 2000");
}
BENCHMARK(BodySearchAmongStrays)->ArgName("leds")->Arg(3)->Arg(5)->Arg(16)->Iterations(1);

void BodyCameras(benchmark::State& state) {
  const std::array rigs = {RigOf(1, 5), RigOf(state.range(0), 5)};
  std::array<Stopwatch, 2> frames;
  for ([[maybe_unused]] auto _ : state) {
    for (size_t i = 0; i < rigs.size(); ++i) {
      TimedBody body(rigs.at(i));
      rigs.at(i).Play(5, [&](size_t camera, const BlobFrame& frame) {
        frames.at(i).Time([&] { body.stage.OnInput(camera, frame); });
      });
    }
  }
  state.counters = {{"frame_us", frames[1].median_us()},
                    {"frame/frame_of_one_camera", frames[1].median_us() / frames[0].median_us()}};
  state.SetLabel("target: a frame costs no more with more cameras");
}
BENCHMARK(BodyCameras)->ArgName("cameras")->Arg(4)->Arg(16)->Iterations(3);

}  // namespace
}  // namespace blinktrack::test
