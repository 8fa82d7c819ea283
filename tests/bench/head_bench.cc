// Times the DK2's frame-to-pose pipeline against a memchr of each frame and against OpenCV.
#include <benchmark/benchmark.h>

#include <cstring>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

#include "device-backends/drivers/dk2/emulator/emulated_leds.h"
#include "server/pipelines/blobs/blob_finder.h"
#include "server/room/device_chain.h"
#include "tests/bench/allocations.h"
#include "tests/bench/stopwatch.h"
#include "tests/support/dk2_rig.h"

namespace blinktrack::test {
namespace {

constexpr int kLedThreshold = 80;

// Times every implementation on each frame, so that all have the same cache state and system noise.
class FrameTimer : public WireListener, public SampleSink {
 public:
  struct Times {
    Stopwatch pass;
    Stopwatch finder;
    Stopwatch contours;
    Stopwatch pnp;
    Stopwatch whole;
    Stopwatch report;
    double leds = 0;
    uint64_t allocations = 0;
  };

  void OnRecord(const WireRecord& record) override {
    if (record.channel != Channel::kFrame)
      return times.report.Time([&] { chain_.OnRecord(record); });
    const Image& image = record.image;
    const size_t size = size_t{1} * image.stride * image.height;
    // No pixel is 0, so memchr reads them all. The first pass brings them into the cache.
    const auto pass = [&] { benchmark::DoNotOptimize(std::memchr(image.pixels, 0, size)); };
    pass();
    times.pass.Time(pass);
    times.finder.Time([&] {
      benchmark::DoNotOptimize(finder_.Find({.image = image}, {kLedThreshold, 2, 1000}));
    });
    const uint64_t before = Allocations();
    times.whole.Time([&] { chain_.OnRecord(record); });
    times.allocations += Allocations() - before;
    RunOpenCv(image);
  }

  void Publish(const Sample& sample) override {
    if (const auto* frame = std::get_if<LedFrame>(&sample)) leds_ = frame->leds;
  }

  Times times;

 private:
  // OpenCV is given the LED IDs, so its time does not include identification.
  void RunOpenCv(const Image& image) {
    const cv::Mat grey(image.height, image.width, CV_8U, const_cast<uint8_t*>(image.pixels));
    times.contours.Time([&] {
      cv::threshold(grey, binary_, kLedThreshold, 255, cv::THRESH_BINARY);
      cv::findContours(binary_, contours_, cv::RETR_EXTERNAL, cv::CHAIN_APPROX_SIMPLE);
    });
    std::vector<cv::Point3d> points;
    std::vector<cv::Point2d> pixels;
    for (const Led& led : leds_) {
      if (!led.id) continue;
      const auto [x, y, z] = dk2::EmulatedLeds().leds.at(*led.id).position;
      points.emplace_back(x, y, z);
      pixels.emplace_back(led.x, led.y);
    }
    if (points.size() < 6) return;
    times.leds += static_cast<double>(points.size());
    const Lens lens = dk2::CameraEmulator::Unit().lens;
    const cv::Matx33d camera(lens.fx, 0, lens.cx, 0, lens.fy, lens.cy, 0, 0, 1);
    const cv::Vec<double, 5> distortion(lens.k1, lens.k2, lens.p1, lens.p2, lens.k3);
    times.pnp.Time([&] {
      cv::solvePnP(points, pixels, camera, distortion, rotation_, translation_, !rotation_.empty());
    });
  }

  DeviceChain chain_{ConfigOf("[[device]]\nid = 'dk2'\ntype = 'dk2'").devices[0], *this};
  BlobFinder finder_;
  std::span<const Led> leds_;
  cv::Mat binary_;
  std::vector<std::vector<cv::Point>> contours_;
  cv::Mat rotation_;
  cv::Mat translation_;
};

void FrameToPose(benchmark::State& state, bool window) {
  cv::setNumThreads(1);
  FrameTimer timer;
  Dk2Rig rig({.start = Dk2Rig::kStart}, timer);
  if (!window) {
    // Paint over the scene's bright window, in the top left corner, where the head never goes.
    rig.on_picture = [](double, Bytes& picture) {
      for (ptrdiff_t y = 0; y < 120; ++y) std::fill_n(picture.begin() + y * 752, 110, 10);
      return true;
    };
  }
  double seconds = 2;
  rig.RunUntil(seconds);
  timer.times = {};
  for ([[maybe_unused]] auto _ : state) rig.RunUntil(seconds += 1.0 / 60);

  const FrameTimer::Times& times = timer.times;
  const double opencv_us = times.contours.median_us() + times.pnp.median_us();
  state.counters = {{"leds", {times.leds, benchmark::Counter::kAvgIterations}},
                    {"allocations", static_cast<double>(times.allocations)},
                    {"memchr_us", times.pass.median_us()},
                    {"finder_us", times.finder.median_us()},
                    {"opencv_contours_us", times.contours.median_us()},
                    {"opencv_pnp_us", times.pnp.median_us()},
                    {"frame_to_pose_us", times.whole.median_us()},
                    {"report_to_pose_us", times.report.median_us()},
                    {"finder/memchr", times.finder.median_us() / times.pass.median_us()},
                    {"contours/finder", times.contours.median_us() / times.finder.median_us()},
                    {"frame_to_pose/opencv", times.whole.median_us() / opencv_us}};
  if (!window)
    state.SetLabel(
        "targets: finder/memchr <= 3, contours/finder >= 5, frame_to_pose/opencv <= 0.5");
}

BENCHMARK_CAPTURE(FrameToPose, leds, false)->Iterations(1200)->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(FrameToPose, leds_and_a_window, true)
    ->Iterations(1200)
    ->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace blinktrack::test
