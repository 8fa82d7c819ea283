#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace blinktrack {

// Of an even number of values it is the upper middle one, and of none it is 0. It reorders them,
// and allocates nothing.
inline double MedianInPlace(std::span<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

inline double MedianOf(std::vector<double> values) { return MedianInPlace(values); }

}  // namespace blinktrack
