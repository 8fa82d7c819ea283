// Times the dot detector on cached frames, as after decompression, against a memchr of each frame.
#include <benchmark/benchmark.h>

#include <cstring>

#include "device-backends/simulation/display_picture.h"
#include "device-backends/simulation/wall_picture.h"
#include "server/pipelines/blobs/blob_finder.h"
#include "tests/bench/allocations.h"
#include "tests/bench/stopwatch.h"

namespace blinktrack::test {
namespace {

scene::SceneView ThreePens() {
  return {std::make_shared<scene::WallScene>(std::vector<std::string>(3, "1"), 0, Time())};
}

void TimeDetector(benchmark::State& state, const std::function<Image(Time, int)>& take) {
  const BlobRules rules = BlobRulesIn(
      Overlaid(SettingsTable{ImageCameraSettings()}.Defaults(), {{"subtract_background", true}}));
  BlobFinder finder;
  Stopwatch passes;
  Stopwatch finds;
  double dots = 0;
  uint64_t allocations = 0;
  int frame = 0;
  for ([[maybe_unused]] auto _ : state) {
    const Time time(FromSeconds(++frame / 30.0));
    const Image image = take(time, frame);
    // No pixel is 0, so memchr reads them all. The first pass brings them into the cache.
    const auto pass = [&] {
      benchmark::DoNotOptimize(
          std::memchr(image.pixels, 0, size_t{1} * image.width * image.height));
    };
    pass();
    passes.Time(pass);
    const uint64_t before = Allocations();
    finds.Time([&] { dots += static_cast<double>(finder.Find({{time}, image}, rules).size()); });
    allocations += frame > 1 ? Allocations() - before : 0;
  }
  state.counters = {{"dots", {dots, benchmark::Counter::kAvgIterations}},
                    {"allocations", static_cast<double>(allocations)},
                    {"memchr_us", passes.median_us()},
                    {"finder_us", finds.median_us()},
                    {"finder_p99_us", finds.quantile_us(0.99)},
                    {"finder/memchr", finds.median_us() / passes.median_us()}};
}

void DotsOnAGreyWall(benchmark::State& state) {
  scene::WallPicture picture(ThreePens());
  TimeDetector(state, [&](Time time, int frame) {
    return Image{picture.Take(1600, 1200, 1, time, frame).data(), 1600, 1200, 1600};
  });
  state.SetLabel("target: finder/memchr <= 6");
}

void DotsOnALiveDisplayAt1080p(benchmark::State& state) {
  scene::DisplayPicture picture(ThreePens());
  TimeDetector(state, [&](Time time, int /*frame*/) { return picture.Take({1920, 1080}, time); });
  state.SetLabel("target: finder_us <= 2000");
}

// Each frame shows a different slide, so the whole background changes in every frame.
void DotsOnFlashingSlidesAt1080p(benchmark::State& state) {
  scene::DisplayPicture picture(ThreePens());
  TimeDetector(state, [&](Time /*time*/, int frame) {
    return picture.Take({1920, 1080}, Time(FromSeconds(4.03 * frame)));
  });
  state.SetLabel("target: finder_us <= 2000");
}

BENCHMARK(DotsOnAGreyWall)->Iterations(900)->Unit(benchmark::kMicrosecond);
BENCHMARK(DotsOnALiveDisplayAt1080p)->Iterations(600)->Unit(benchmark::kMicrosecond);
BENCHMARK(DotsOnFlashingSlidesAt1080p)->Iterations(100)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace blinktrack::test
