#include "server/pipelines/blobs/threshold_runs.h"

#include <algorithm>
#include <bit>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/pipelines/blobs/threshold_runs.cc"
#include <hwy/foreach_target.h>
// highway.h must come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace blinktrack::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// A lit row is read in blocks, with a bit for each pixel.
constexpr int kBlock = 64;
// A longer run is added in pieces, so that its moment fits in 32 bits.
constexpr int kMaxRun = 4096;
using Pixels = hn::CappedTag<uint8_t, kBlock>;

// The search looks at this many bytes between branches, and may read as far past its end.
constexpr int kScanBytes = 2 * kBlock;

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

// Adds the run that starts at `first`, and returns the column after it.
HWY_INLINE int AddRun(const uint8_t* row, int first, int width, int y, uint8_t threshold,
                      ComponentLabeler& labeler) {
  int end = first;
  for (int lit = kBlock; lit == kBlock && end < std::min(width, first + kMaxRun); end += lit) {
    lit = std::countr_one(LitBits(row + end, threshold));
  }
  end = std::min(end, width);

  const hn::CappedTag<uint32_t, 16> d;
  const hn::Rebind<uint8_t, decltype(d)> bytes;
  auto weights = hn::Zero(d);
  auto moments = hn::Zero(d);
  for (int x = first; x < end; x += static_cast<int>(hn::Lanes(d))) {
    const auto above =
        hn::PromoteTo(d, hn::Sub(hn::LoadU(bytes, row + x), hn::Set(bytes, threshold)));
    const auto weight = hn::IfThenElseZero(hn::FirstN(d, end - x), above);
    weights = hn::Add(weights, weight);
    moments = hn::Add(moments, hn::Mul(weight, hn::Iota(d, x - first)));
  }
  const int64_t weight = hn::GetLane(hn::SumOfLanes(d, weights));
  labeler.Add({y, first, end - 1}, weight,
              weight * first + hn::GetLane(hn::SumOfLanes(d, moments)));
  return end;
}

HWY_INLINE bool AnyLitInScan(const uint8_t* at, uint8_t threshold) {
  const Pixels d;
  auto most = hn::Load(d, at);
  for (size_t x = hn::Lanes(d); x < kScanBytes; x += hn::Lanes(d))
    most = hn::Max(most, hn::Load(d, at + x));
  return !hn::AllFalse(d, hn::Gt(most, hn::Set(d, threshold)));
}

// The first lit byte from `at` on, or one at or after `end`.
HWY_INLINE const uint8_t* NextLit(const uint8_t* at, const uint8_t* end, uint8_t threshold) {
  if (const uint64_t bits = LitBits(at, threshold); bits != 0) return at + std::countr_zero(bits);
  for (at += kBlock - reinterpret_cast<uintptr_t>(at) % kBlock; at < end; at += kScanBytes) {
    if (HWY_LIKELY(!AnyLitInScan(at, threshold))) continue;
    const int lit = std::countr_zero(LitBits(at, threshold));
    return at + lit + (lit < kBlock ? 0 : std::countr_zero(LitBits(at + kBlock, threshold)));
  }
  return end;
}

// Nearly every pixel is dark, so the rows are scanned as one contiguous range of memory.
void AddRows(const Image& rows, int top, int skipped, uint8_t threshold,
             ComponentLabeler& labeler) {
  if (rows.height == 0) return;
  const uint8_t* end = rows.row(rows.height - 1) + rows.width;
  const uint8_t* row = rows.pixels;
  int y = top;
  for (const uint8_t* at = row + std::min(skipped, rows.width);
       at < end && (at = NextLit(at, end, threshold)) < end;) {
    for (; at - row >= rows.stride; row += rows.stride) ++y;
    const int x = static_cast<int>(at - row);
    at = row + (x < rows.width ? AddRun(row, x, rows.width, y, threshold, labeler) : rows.stride);
  }
}

void AddRuns(const Image& image, uint8_t threshold, int skipped, ComponentLabeler& labeler) {
  if (image.width == 0) return;
  // The last rows are copied to a padded buffer, so that vector loads stay in bounds.
  const int safe = std::max(0, image.height - (kScanBytes + image.stride - 1) / image.stride);
  AddRows({image.pixels, image.width, safe, image.stride}, 0, skipped, threshold, labeler);
  thread_local std::vector<uint8_t> copy;
  copy.resize(image.width + kScanBytes);
  for (int y = safe; y < image.height; ++y) {
    std::copy_n(image.row(y), image.width, copy.begin());
    AddRows({copy.data(), image.width, 1, image.width}, y, y == 0 ? skipped : 0, threshold,
            labeler);
  }
}

}  // namespace
}  // namespace blinktrack::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace blinktrack {

HWY_EXPORT(AddRuns);

void AddThresholdRuns(const Image& image, uint8_t threshold, int skipped,
                      ComponentLabeler& labeler) {
  HWY_DYNAMIC_DISPATCH(AddRuns)(image, threshold, skipped, labeler);
}

}  // namespace blinktrack
#endif
