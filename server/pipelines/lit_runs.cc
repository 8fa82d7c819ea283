#include "server/pipelines/lit_runs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/pipelines/lit_runs.cc"
#include <hwy/foreach_target.h>
// It must come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace blinktrack::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Pixels = hn::CappedTag<uint8_t, 64>;

// Nearly every row is dark, so a row is first tested whole, with no branch on its pixels.
HWY_INLINE bool AnyLit(const uint8_t* row, int width, uint8_t threshold) {
  const Pixels d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  if (width < lanes) return true;
  // The two ends cover what the aligned vectors between them leave.
  auto even = hn::LoadU(d, row);
  auto odd = hn::LoadU(d, row + width - lanes);
  int x = static_cast<int>(-reinterpret_cast<uintptr_t>(row) % lanes);
  for (; x + 2 * lanes <= width; x += 2 * lanes) {
    even = hn::Max(even, hn::Load(d, row + x));
    odd = hn::Max(odd, hn::Load(d, row + x + lanes));
  }
  if (x + lanes <= width) even = hn::Max(even, hn::Load(d, row + x));
  return !hn::AllFalse(d, hn::Gt(hn::Max(even, odd), hn::Set(d, threshold)));
}

// The first lit pixel at or after `x`, or else `width`.
HWY_INLINE int NextLit(const uint8_t* row, int x, int width, uint8_t threshold) {
  const Pixels d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  if (width < lanes) {
    while (x < width && row[x] <= threshold) ++x;
    return x;
  }
  const auto limit = hn::Set(d, threshold);
  const int last = width - lanes;
  for (; x < last; x += lanes) {
    const auto lit = hn::Gt(hn::LoadU(d, row + x), limit);
    if (!hn::AllFalse(d, lit)) return x + static_cast<int>(hn::FindFirstTrue(d, lit));
  }
  const auto lit = hn::AndNot(hn::FirstN(d, x - last), hn::Gt(hn::LoadU(d, row + last), limit));
  return hn::AllFalse(d, lit) ? width : last + static_cast<int>(hn::FindFirstTrue(d, lit));
}

void AddRuns(const Image& image, uint8_t threshold, RunJoiner& joiner) {
  const int width = image.width;
  for (int y = 0; y < image.height; ++y) {
    const uint8_t* row = image.row(y);
    if (!AnyLit(row, width, threshold)) continue;
    for (int x = 0; (x = NextLit(row, x, width, threshold)) < width;) {
      const int first = x;
      int64_t weight = 0;
      int64_t sums = 0;  // Of the running weight, which gives the moment without a product.
      for (; x < width && row[x] > threshold; ++x) sums += weight += row[x] - threshold;
      joiner.Add({y, first, x - 1}, weight, weight * x - sums);
    }
  }
}

}  // namespace
}  // namespace blinktrack::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace blinktrack {

HWY_EXPORT(AddRuns);

void AddLitRuns(const Image& image, uint8_t threshold, RunJoiner& joiner) {
  HWY_DYNAMIC_DISPATCH(AddRuns)(image, threshold, joiner);
}

}  // namespace blinktrack
#endif
