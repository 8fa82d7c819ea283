// A two-megapixel camera's frames against a learnt background, side by side with a pass over
// memory.
#include <benchmark/benchmark.h>

#include <cstring>

#include "device-backends/scene/wall_picture.h"
#include "server/pipelines/blob_finder.h"
#include "tests/bench/stopwatch.h"

namespace blinktrack::test {
namespace {

void BackgroundSubtraction(benchmark::State& state) {
  scene::WallPicture picture(
      {std::make_shared<scene::WallScene>(std::vector<std::string>(3, "1"), 0, Time())});
  const BlobRules rules = BlobRulesIn(
      Overlaid(SettingsTable{PlainCameraSettings()}.Defaults(), {{"subtract_background", true}}));
  BlobFinder finder;
  Stopwatch passes;
  Stopwatch finds;
  double dots = 0;
  int frame = 0;
  for ([[maybe_unused]] auto _ : state) {
    const Time time(FromSeconds(++frame / 30.0));
    const Bytes& pixels = picture.Take(1600, 1200, 1, time, frame);
    // No pixel is 0, so memchr reads them all. The first pass brings them into the cache.
    const auto pass = [&] {
      benchmark::DoNotOptimize(std::memchr(pixels.data(), 0, pixels.size()));
    };
    pass();
    passes.Time(pass);
    finds.Time([&] {
      dots += static_cast<double>(
          finder.Find({{time}, {pixels.data(), 1600, 1200, 1600}}, rules).size());
    });
  }
  state.counters = {{"dots", {dots, benchmark::Counter::kAvgIterations}},
                    {"memchr_us", passes.median_us()},
                    {"finder_us", finds.median_us()},
                    {"finder/memchr", finds.median_us() / passes.median_us()}};
  state.SetLabel("target: finder/memchr <= 6");
}

BENCHMARK(BackgroundSubtraction)->Iterations(900)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace blinktrack::test
