#include "tests/support/c120_packets.h"

#include <cmath>
#include <set>

namespace blinktrack::test {

Bytes C120Packet(int counter, const std::vector<Run>& runs, int camera_id, HighBits order) {
  std::vector<int> bytes = {camera_id, 0, camera_id ^ counter ^ 0xaa, counter};
  for (const Run& run : runs) {
    const int a = order == HighBits::kStartFirst ? run.first : run.last;
    const int b = order == HighBits::kStartFirst ? run.last : run.first;
    const int flags = (a & 256) / 256 * 0x01 + (b & 256) / 256 * 0x02 +
                      (run.row & 256) / 256 * 0x04 + a / 512 * 0x08 + b / 512 * 0x10 +
                      run.row / 512 * 0x20;
    bytes.insert(bytes.end(), {run.row, run.first, run.last, flags});
  }
  const int length = static_cast<int>(bytes.size()) + 4;
  bytes.insert(bytes.end(),
               {camera_id, 0, camera_id ^ counter ^ 0x0f, counter, 0, 0, length / 256, length});
  return {bytes.begin(), bytes.end()};
}

std::vector<Run> C120Runs(const std::vector<Spot>& spots) {
  std::set<std::pair<int, int>> lit;
  for (const Spot& spot : spots) {
    const int reach = static_cast<int>(spot.radius) + 2;
    for (int y = static_cast<int>(spot.y) - reach; y <= spot.y + reach; ++y) {
      for (int half_pixel = 2 * (static_cast<int>(spot.x) - reach);
           half_pixel <= 2 * (spot.x + reach); ++half_pixel) {
        if (std::hypot(half_pixel / 2.0 - spot.x, y - spot.y) <= spot.radius)
          lit.emplace(y + 12, half_pixel + 80);
      }
    }
  }
  std::vector<Run> runs;
  for (const auto& [row, column] : lit) {
    if (!lit.contains({row, column - 1})) runs.push_back({row, column, column});
    runs.back().last = column;
  }
  return runs;
}

}  // namespace blinktrack::test
