#include <benchmark/benchmark.h>

#include <cmath>
#include <numbers>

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
  const std::vector<Bytes> packets = PacketsOf(config.walls[0].schedule, 8);
  PointerCounter counter;
  Room room(config, counter);
  int64_t frame = 0;
  const auto step = [&] {
    room.device(0).Hear(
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
BENCHMARK_CAPTURE(PacketToPointers, coded_8_dots,
                  "codes = ['01111111', '10111111', '11011111', '11101111',"
                  "         '11110111', '11111011', '11111101', '11111110']")
    ->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace blinktrack::test
