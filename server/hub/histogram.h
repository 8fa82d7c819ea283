// A lock-free histogram of latencies, for metrics. Any thread may call it.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <numeric>

#include "device-backends/base/clock.h"

namespace blinktrack {

struct DelayHistogram {
  static constexpr std::array kBoundsS = {25e-6,  50e-6, 100e-6, 250e-6, 500e-6, 1e-3,
                                          2.5e-3, 5e-3,  10e-3,  25e-3,  0.1,    1.0};

  void Add(Duration delay) {
    counts.at(std::ranges::lower_bound(kBoundsS, ToSeconds(delay)) - kBoundsS.begin())
        .fetch_add(1, std::memory_order_relaxed);
    total_ns.fetch_add(delay.count(), std::memory_order_relaxed);
  }

  uint64_t count() const { return std::accumulate(counts.begin(), counts.end(), uint64_t{0}); }
  double total_s() const { return ToSeconds(Duration(total_ns)); }

  std::array<std::atomic<uint64_t>, kBoundsS.size() + 1> counts{};  // The last is unbounded.
  std::atomic<int64_t> total_ns = 0;
};

}  // namespace blinktrack
