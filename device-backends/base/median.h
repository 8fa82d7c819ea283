// The median of a list of numbers.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace blinktrack {

// Returns the upper middle value for an even count, and 0 for none. Reorders `values`, and does not
// allocate.
inline double MedianInPlace(std::span<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

inline double MedianOf(std::vector<double> values) { return MedianInPlace(values); }

}  // namespace blinktrack
