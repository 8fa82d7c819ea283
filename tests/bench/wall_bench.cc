#include <benchmark/benchmark.h>

#include <cmath>
#include <ctime>
#include <numbers>

#include "device-backends/base/text.h"
#include "server/pipelines/wall/wall_type.h"
#include "server/room/room.h"
#include "tests/bench/allocations.h"
#include "tests/support/c120_packets.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

// The scene repeats after this many frames, a whole number of counter wraps.
constexpr int kLoopFrames = 1024;

struct PointerCounter : Room::Listener {
  void Publish(const Sample& sample) override {
    if (const auto* frame = std::get_if<PointerFrame>(&sample)) pointers += frame->pointers.size();
  }

  uint64_t pointers = 0;
};

// Pens that loop over the whole picture and cross, and reflections to make up `dots` in each frame.
std::vector<Bytes> PacketsOf(const Schedule& schedule, size_t dots) {
  std::vector<Bytes> packets;
  for (int frame = 0; frame < kLoopFrames; ++frame) {
    const double turn = 2 * std::numbers::pi * frame / kLoopFrames;
    std::vector<Spot> spots;
    for (int pen = 0; pen < schedule.pens(); ++pen) {
      if (!Contains(schedule.LitIn(frame), pen)) continue;
      spots.push_back({177 + 160 * std::sin((1 + pen % 3) * turn + pen),
                       145 + 125 * std::sin((2 + pen % 2) * turn + 2.3 * pen)});
    }
    for (int i = 0; spots.size() < dots; ++i) spots.push_back({20 + 40.0 * i, 10});
    packets.push_back(C120Packet(frame % 256, C120Runs(spots)));
  }
  return packets;
}

// From a packet's bytes to its PointerFrame: decoder, blobs, frame clock and tracker.
void PacketToPointers(benchmark::State& state, const char* schedule) {
  const Config config = ConfigOf(
      std::string("[[device]]\nid = 'cam'\ntype = 'c120'\n[[wall]]\nid = 'wall'\n") + schedule);
  const std::vector<Bytes> packets = PacketsOf(WallOptionsOf(config.stages[0])->schedule, 8);
  PointerCounter counter;
  Room room(config, counter);
  int64_t frame = 0;
  const auto step = [&] {
    room.device(0).OnRecord(
        {At(1 + static_cast<double>(frame) / 120), Channel::kData, packets[frame % kLoopFrames]});
    ++frame;
  };
  while (frame < kLoopFrames) step();

  counter.pointers = 0;
  const uint64_t before = Allocations();
  for ([[maybe_unused]] auto _ : state) step();
  const uint64_t allocated = Allocations() - before;
  state.counters["allocations"] = static_cast<double>(allocated);
  state.counters["pointers"] = {static_cast<double>(counter.pointers),
                                benchmark::Counter::kAvgIterations};
  state.SetLabel("target: under 5 us, no allocations");
}

BENCHMARK_CAPTURE(PacketToPointers, round_robin_8_dots, "pointers = 8\nslots = 8")
    ->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(PacketToPointers, coded_8_dots, "schedule = 'coded'")
    ->Unit(benchmark::kMicrosecond);

// A grid of calibrated cameras whose pictures overlap by 40 pixels, with 28 coded pens that cross
// the whole wall and a reflection before each camera.
class TiledWall {
 public:
  explicit TiledWall(int cameras) : columns_(cameras / kRows), packets_(kLoopFrames) {
    std::string toml;
    std::string points = "camera,image_x,image_y,wall_x,wall_y\n";
    for (int camera = 0; camera < cameras; ++camera) {
      toml += fmt::format("[[device]]\nid = '{}'\ntype = 'c120'\n", camera);
      for (const Vec2 pixel : {Vec2{0, 0}, {355, 0}, {0, 290}, {355, 290}}) {
        const Vec2 place = CornerOf(camera) + pixel;
        points += fmt::format("{},{},{},{},{}\n", camera, pixel.x, pixel.y, place.x / size().x,
                              place.y / size().y);
      }
    }
    const ScratchFolder folder;
    config = ConfigOf(fmt::format(
        "{}[[wall]]\nid = 'wall'\nschedule = 'coded'\npointers = 28\ncalibration = '{}'", toml,
        folder.Write("wall.csv", points)));
    for (int frame = 0; frame < kLoopFrames; ++frame) {
      for (int camera = 0; camera < cameras; ++camera)
        packets_[frame].push_back(
            C120Packet((frame + 37 * camera) % 256, C120Runs(SpotsOf(camera, frame))));
    }
  }

  void Expose(int64_t frame, Room& room) const {
    const Time arrival = At(1 + static_cast<double>(frame) / 120);
    for (size_t camera = 0; const Bytes& packet : packets_[frame % kLoopFrames])
      room.device(camera++).OnRecord({arrival, Channel::kData, packet});
  }

  Config config;

 private:
  static constexpr int kRows = 4;

  Vec2 size() const { return {315.0 * columns_ + 40, 250.0 * kRows + 40}; }
  static Vec2 CornerOf(int camera) {
    const auto [column, row] = std::div(camera, kRows);
    return {315.0 * column, 250.0 * row};
  }

  std::vector<Spot> SpotsOf(int camera, int frame) const {
    const double turn = 2 * std::numbers::pi * frame / kLoopFrames;
    std::vector<Spot> spots = {{100, 60}};
    for (int pen = 0; pen < 28; ++pen) {
      const Vec2 pixel =
          Vec2{320 + (size().x - 640) * pen / 27 + 300 * std::sin((1 + pen % 3) * turn + pen),
               520 + 480 * std::sin((1 + pen % 2) * turn + 2.3 * pen)} -
          CornerOf(camera);
      const bool in_view = pixel.x > 2 && pixel.x < 352 && pixel.y > 2 && pixel.y < 287;
      if (in_view && Contains(WallOptionsOf(config.stages[0])->schedule.LitIn(frame), pen))
        spots.push_back({pixel.x, pixel.y});
    }
    return spots;
  }

  int columns_;
  std::vector<std::vector<Bytes>> packets_;  // By frame, and then by camera.
};

// One exposure of every camera, from their packets to the PointerFrame.
void ManyCameras(benchmark::State& state) {
  const TiledWall wall(static_cast<int>(state.range(0)));
  PointerCounter counter;
  Room room(wall.config, counter);
  int64_t frame = 0;
  while (frame < kLoopFrames) wall.Expose(frame++, room);
  counter.pointers = 0;
  const std::clock_t start = std::clock();
  for ([[maybe_unused]] auto _ : state) wall.Expose(frame++, room);
  const auto each = [](double total) {
    return benchmark::Counter(total, benchmark::Counter::kAvgIterations);
  };
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  const auto cameras_and_dots = static_cast<double>(2 * state.range(0) + 21);
  state.counters["pointers"] = each(static_cast<double>(counter.pointers));
  state.counters["core_percent"] = each(100 * 120 * seconds);
  state.counters["us_each_camera_or_dot"] = each(1e6 * seconds / cameras_and_dots);
  state.SetLabel("target: under 2 % at 16, and linear");
}

BENCHMARK(ManyCameras)->Arg(16)->Arg(40)->Arg(80)->Arg(160)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace blinktrack::test
