#include "server/pipelines/lit_runs.h"

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/pipelines/lit_runs.cc"
#include <hwy/foreach_target.h>
// It must come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace blinktrack::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// A lit row is read in blocks, with a bit for each pixel. Summing a run may read past its block.
constexpr int kBlock = 64;
constexpr int kOverrun = 8;
using Pixels = hn::CappedTag<uint8_t, kBlock>;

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

// Bit i is set if pixel i of the block is lit.
HWY_INLINE uint64_t LitBits(const uint8_t* block, uint8_t threshold) {
  const Pixels d;
  uint64_t bits = 0;
  for (size_t x = 0; x < kBlock; x += hn::Lanes(d)) {
    uint64_t some = 0;
    hn::StoreMaskBits(d, hn::Gt(hn::LoadU(d, block + x), hn::Set(d, threshold)),
                      reinterpret_cast<uint8_t*>(&some));
    bits |= some << x;
  }
  return bits;
}

// The joiner joins up a run that goes on in the next block.
HWY_INLINE void AddBlock(const uint8_t* block, uint64_t bits, int left, int y, uint8_t threshold,
                         RunJoiner& joiner) {
  const hn::CappedTag<uint32_t, kOverrun> d;
  const hn::Rebind<uint8_t, decltype(d)> bytes;
  for (; bits != 0; bits &= bits + (bits & -bits)) {
    const int first = std::countr_zero(bits);
    const int end = first + std::countr_one(bits >> first);
    auto weights = hn::Zero(d);
    auto moments = hn::Zero(d);
    for (int x = first; x < end; x += static_cast<int>(hn::Lanes(d))) {
      const auto above =
          hn::Sub(hn::PromoteTo(d, hn::LoadU(bytes, block + x)), hn::Set(d, threshold));
      const auto weight = hn::IfThenElseZero(hn::FirstN(d, end - x), above);
      weights = hn::Add(weights, weight);
      moments = hn::Add(moments, hn::Mul(weight, hn::Iota(d, x)));
    }
    const int64_t weight = hn::GetLane(hn::SumOfLanes(d, weights));
    joiner.Add({y, left + first, left + end - 1}, weight,
               weight * left + hn::GetLane(hn::SumOfLanes(d, moments)));
  }
}

HWY_INLINE bool AnyLitInBlock(const uint8_t* block, uint8_t threshold) {
  const Pixels d;
  auto most = hn::LoadU(d, block);
  for (size_t x = hn::Lanes(d); x < kBlock; x += hn::Lanes(d))
    most = hn::Max(most, hn::LoadU(d, block + x));
  return !hn::AllFalse(d, hn::Gt(most, hn::Set(d, threshold)));
}

// Reads up to kBlock + kOverrun bytes past the row's end. Returns whether it found any run.
HWY_INLINE bool AddRow(const uint8_t* row, int width, int y, uint8_t threshold, RunJoiner& joiner) {
  bool found = false;
  for (int x = 0; x < width; x += kBlock) {
    if (HWY_LIKELY(!AnyLitInBlock(row + x, threshold))) continue;
    const uint64_t inside = ~uint64_t{0} >> std::max(0, x + kBlock - width);
    AddBlock(row + x, LitBits(row + x, threshold) & inside, x, y, threshold, joiner);
    found = true;
  }
  return found;
}

void AddRuns(const Image& image, uint8_t threshold, RunJoiner& joiner) {
  const int width = image.width;
  const int reach = width + kBlock + kOverrun;
  thread_local std::vector<uint8_t> padded;
  bool lit = false;  // The row below a lit one is probably lit too.
  for (int y = 0; y < image.height; ++y) {
    const uint8_t* row = image.row(y);
    if (!lit && !AnyLit(row, width, threshold)) continue;
    if (image.row(image.height - 1) + width - row < reach) {
      padded.assign(row, row + width);
      padded.resize(reach);
      row = padded.data();
    }
    lit = AddRow(row, width, y, threshold, joiner);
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
