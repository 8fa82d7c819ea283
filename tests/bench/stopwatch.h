// Times one of several pieces of code inside a benchmark's loop, and gives quantiles of its times.
#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

namespace blinktrack::test {

class Stopwatch {
 public:
  Stopwatch() { laps_us_.reserve(1 << 16); }

  void Time(const auto& work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    laps_us_.push_back(
        std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start)
            .count());
  }

  double median_us() const { return quantile_us(0.5); }

  double quantile_us(double share) const {
    std::vector<double> laps = laps_us_;
    std::ranges::sort(laps);
    return laps.empty() ? 0 : laps[static_cast<size_t>(share * static_cast<double>(laps.size()))];
  }

 private:
  std::vector<double> laps_us_;
};

}  // namespace blinktrack::test
