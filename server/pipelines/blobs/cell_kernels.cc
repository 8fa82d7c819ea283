#include "server/pipelines/blobs/cell_kernels.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/pipelines/blobs/cell_kernels.cc"
#include <hwy/foreach_target.h>
// highway.h must come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace blinktrack::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using ByteLanes = hn::CappedTag<uint8_t, kCellRowAlignment>;
using WordLanes = hn::CappedTag<int16_t, kCellRowAlignment / 2>;
using HalfByteLanes = hn::Rebind<uint8_t, WordLanes>;
using Words = hn::Vec<WordLanes>;

// The pixels of one row of cells.
struct SourceRows {
  const uint8_t* upper;
  const uint8_t* lower;
  const uint8_t* cb;
  const uint8_t* cr;
};

// From Y'CbCr to full-range colours. Each factor is in 1024ths.
struct Conversion {
  int black;
  int luma;
  int chroma;
  int red_from_cr;
  int green_from_cb;
  int green_from_cr;
  int blue_from_cb;
};

Conversion ConversionFor(const Chroma& chroma) {
  Conversion conversion = chroma.bt709 ? Conversion{0, 1024, 1024, 1613, -192, -479, 1900}
                                       : Conversion{0, 1024, 1024, 1436, -352, -731, 1815};
  if (!chroma.limited_range) return conversion;
  conversion.black = 16;
  conversion.luma = 1024 * 255 / 219;
  conversion.chroma = 1024 * 255 / 224;
  return conversion;
}

HWY_INLINE Words Splat(int value) { return hn::Set(WordLanes(), static_cast<int16_t>(value)); }

HWY_INLINE Words Scaled(Words levels, int factor) {
  return hn::MulFixedPoint15(hn::ShiftLeft<5>(levels), Splat(factor));
}

// Each 16-bit lane holds a cell's two pixels of one row.
HWY_INLINE Words LoadPairs(const uint8_t* pixels) {
  return hn::LoadU(WordLanes(), reinterpret_cast<const int16_t*>(pixels));
}
HWY_INLINE Words LowBytes(Words pairs) { return hn::And(pairs, Splat(0xff)); }
HWY_INLINE Words HighBytes(Words pairs) { return LowBytes(hn::ShiftRight<8>(pairs)); }

HWY_INLINE void StoreBytes(Words levels, uint8_t* cells) {
  hn::StoreU(hn::DemoteTo(HalfByteLanes(), levels), HalfByteLanes(), cells);
}

HWY_INLINE void ReduceGreyCells(SourceRows from, ptrdiff_t count, uint8_t* to) {
  const hn::CappedTag<uint8_t, kCellRowAlignment / 2> d;
  for (ptrdiff_t x = 0; x < count; x += static_cast<ptrdiff_t>(hn::Lanes(d))) {
#if HWY_TARGET == HWY_SCALAR
    to[x] = std::max(
        {from.upper[2 * x], from.upper[2 * x + 1], from.lower[2 * x], from.lower[2 * x + 1]});
#else
    const auto columns = [&](ptrdiff_t at) HWY_ATTR {
      return hn::Max(hn::LoadU(d, from.upper + at), hn::LoadU(d, from.lower + at));
    };
    const auto first = columns(2 * x);
    const auto second = columns(2 * x + static_cast<ptrdiff_t>(hn::Lanes(d)));
    hn::StoreU(hn::Max(hn::ConcatEven(d, second, first), hn::ConcatOdd(d, second, first)), d,
               to + x);
#endif
  }
}

// Reduces `count` cells, which is a whole number of vectors.
template <bool kColour>
HWY_INLINE void ReduceCells(SourceRows from, Conversion conversion, ptrdiff_t count,
                            std::array<uint8_t*, 4> to) {
  if constexpr (!kColour) return ReduceGreyCells(from, count, to[kLuma]);
  const WordLanes d;
  for (ptrdiff_t x = 0; x < count; x += static_cast<ptrdiff_t>(hn::Lanes(d))) {
    const Words upper = LoadPairs(from.upper + 2 * x);
    const Words lower = LoadPairs(from.lower + 2 * x);
    const Words brightest = hn::Max(hn::Max(LowBytes(upper), HighBytes(upper)),
                                    hn::Max(LowBytes(lower), HighBytes(lower)));
    const auto full_luma = [&](Words luma) HWY_ATTR {
      return Scaled(hn::Sub(luma, Splat(conversion.black)), conversion.luma);
    };
    const auto full_chroma = [&](const uint8_t* row) HWY_ATTR {
      const Words chroma = hn::PromoteTo(d, hn::LoadU(HalfByteLanes(), row + x));
      return Scaled(hn::Sub(chroma, Splat(128)), conversion.chroma);
    };
    const Words mean = hn::ShiftRight<2>(hn::Add(hn::Add(LowBytes(upper), HighBytes(upper)),
                                                 hn::Add(LowBytes(lower), HighBytes(lower))));
    const Words cb = full_chroma(from.cb);
    const Words cr = full_chroma(from.cr);
    const Words green =
        hn::Add(Scaled(cb, conversion.green_from_cb), Scaled(cr, conversion.green_from_cr));
    const Words red_or_blue =
        hn::Max(Scaled(cr, conversion.red_from_cr), Scaled(cb, conversion.blue_from_cb));
    StoreBytes(full_luma(brightest), to[kLuma] + x);
    StoreBytes(hn::Add(full_luma(mean), hn::Max(green, red_or_blue)), to[kValue] + x);
    StoreBytes(hn::Add(cb, Splat(128)), to[kCb] + x);
    StoreBytes(hn::Add(cr, Splat(128)), to[kCr] + x);
  }
}

template <bool kColour>
void ReduceRows(const Image& image, CellPlanes& planes) {
  constexpr int kRun = kCellRowAlignment / 2;
  const Conversion conversion = ConversionFor(image.chroma);
  const int whole = image.width / (kCellPixels * kRun) * kRun;
  const int rest = planes[kLuma].width() - whole;
  for (int y = 0; y < planes[kLuma].height(); ++y) {
    SourceRows from = {image.row(2 * y), image.row(std::min(2 * y + 1, image.height - 1))};
    std::array<uint8_t*, 4> to = {planes[kLuma].row(y)};
    if constexpr (kColour) {
      from.cb = image.chroma.cb_row(y);
      from.cr = image.chroma.cr_row(y);
      for (const PlaneKind kind : {kValue, kCb, kCr}) to[kind] = planes[kind].row(y);
    }
    ReduceCells<kColour>(from, conversion, whole, to);
    if (rest == 0) continue;

    // Copies the row's end to a buffer padded with black, so that vector loads stay in bounds.
    std::array<std::array<uint8_t, size_t{kCellPixels} * kRun>, 4> ends{};
    const ptrdiff_t first = ptrdiff_t{kCellPixels} * whole;
    std::copy(from.upper + first, from.upper + image.width, ends[0].begin());
    std::copy(from.lower + first, from.lower + image.width, ends[1].begin());
    if constexpr (kColour) {
      ends[2].fill(128);
      ends[3].fill(128);
      std::copy_n(from.cb + whole, rest, ends[2].begin());
      std::copy_n(from.cr + whole, rest, ends[3].begin());
    }
    for (uint8_t*& cells : std::span(to).first(kColour ? 4 : 1)) cells += whole;
    ReduceCells<kColour>({ends[0].data(), ends[1].data(), ends[2].data(), ends[3].data()},
                         conversion, kRun, to);
  }
}

void Reduce(const Image& image, CellPlanes& planes) {
  image.has_colour() ? ReduceRows<true>(image, planes) : ReduceRows<false>(image, planes);
}

// Writes the extremes of each block from those of a vector's columns. Without
// vectors a block takes eight calls, which `blocks` accumulates.
HWY_INLINE void ReduceColumns(auto level, auto under, auto rise, auto fall, int x,
                              BlockExtremes* blocks) {
#if HWY_TARGET == HWY_SCALAR
  BlockExtremes& block = blocks[x / kBlockCells];
  if (x % kBlockCells == 0) block = {};
  block = {std::max(block.level, hn::GetLane(level)),
           std::max(block.background, hn::GetLane(under)), std::max(block.rise, hn::GetLane(rise)),
           std::max(block.fall, hn::GetLane(fall))};
#else
  // Each 64-bit lane holds one block's columns. Their maximum ends up in the lane's low byte.
  const ByteLanes d;
  const hn::Repartition<uint64_t, ByteLanes> lanes;
  const auto largest = [&](auto bytes) HWY_ATTR {
    bytes = hn::Max(bytes, hn::BitCast(d, hn::ShiftRight<32>(hn::BitCast(lanes, bytes))));
    bytes = hn::Max(bytes, hn::BitCast(d, hn::ShiftRight<16>(hn::BitCast(lanes, bytes))));
    bytes = hn::Max(bytes, hn::BitCast(d, hn::ShiftRight<8>(hn::BitCast(lanes, bytes))));
    return hn::And(hn::BitCast(lanes, bytes), hn::Set(lanes, 0xff));
  };
  const auto packed =
      hn::Or(hn::Or(largest(level), hn::ShiftLeft<8>(largest(under))),
             hn::Or(hn::ShiftLeft<16>(largest(rise)), hn::ShiftLeft<24>(largest(fall))));
  const hn::Rebind<uint32_t, decltype(lanes)> words;
  hn::StoreU(hn::TruncateTo(words, packed), words,
             reinterpret_cast<uint32_t*>(blocks + x / kBlockCells));
#endif
}

void Measure(const Plane& now, const Plane& background, std::span<BlockExtremes> blocks) {
  const ByteLanes d;
  const ptrdiff_t stride = now.stride();
  for (int row = 0; row < now.block_rows(); ++row) {
    const uint8_t* levels = now.row(row * kBlockCells);
    const uint8_t* unders = background.row(row * kBlockCells);
    // A row's last vector may write on into the next row's blocks, which are measured after it.
    BlockExtremes* out = &blocks[static_cast<size_t>(row) * now.block_columns()];
    for (int x = 0; x < now.block_columns() * kBlockCells; x += static_cast<int>(hn::Lanes(d))) {
      auto top = hn::Zero(d);
      auto under_top = top;
      auto rise = top;
      auto fall = top;
      HWY_UNROLL(8)
      for (int y = 0; y < kBlockCells; ++y) {
        const auto level = hn::LoadU(d, levels + y * stride + x);
        const auto under = hn::LoadU(d, unders + y * stride + x);
        top = hn::Max(top, level);
        under_top = hn::Max(under_top, under);
        rise = hn::Max(rise, hn::SaturatedSub(level, under));
        fall = hn::Max(fall, hn::SaturatedSub(under, level));
      }
      ReduceColumns(top, under_top, rise, fall, x, out);
    }
  }
}

HWY_INLINE auto Towards(auto level, auto goal, auto max_rise, auto max_fall) {
  return hn::Min(hn::Max(goal, hn::SaturatedSub(level, max_fall)),
                 hn::SaturatedAdd(level, max_rise));
}

// One average rounds up and the other down, so that the background has no bias. A first step of one
// level closes the last small difference, which the averages would round away.
void Blend(Plane& background, const Plane& now) {
  const ByteLanes d;
  const auto one = hn::Set(d, uint8_t{1});
  uint8_t* unders = background.row(0);
  const uint8_t* levels = now.row(0);
  for (size_t i = 0, end = now.bytes(); i < end; i += hn::Lanes(d)) {
    const auto level = hn::LoadU(d, levels + i);
    const auto under = Towards(hn::LoadU(d, unders + i), level, one, one);
    const auto half = hn::AverageRound(under, level);
    hn::StoreU(hn::Not(hn::AverageRound(hn::Not(under), hn::Not(half))), d, unders + i);
  }
}

void Step(Plane& follower, const Plane& leader, int max_rise, int max_fall) {
  const ByteLanes d;
  const auto up = hn::Set(d, static_cast<uint8_t>(max_rise));
  const auto down = hn::Set(d, static_cast<uint8_t>(max_fall));
  uint8_t* own = follower.row(0);
  const uint8_t* goals = leader.row(0);
  for (size_t i = 0, end = leader.bytes(); i < end; i += hn::Lanes(d)) {
    hn::StoreU(Towards(hn::LoadU(d, own + i), hn::LoadU(d, goals + i), up, down), d, own + i);
  }
}

}  // namespace
}  // namespace blinktrack::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace blinktrack {

HWY_EXPORT(Reduce);
HWY_EXPORT(Measure);
HWY_EXPORT(Blend);
HWY_EXPORT(Step);

void ReduceToCells(const Image& image, CellPlanes& planes) {
  HWY_DYNAMIC_DISPATCH(Reduce)(image, planes);
}

void MeasureBlocks(const Plane& now, const Plane& background, std::span<BlockExtremes> blocks) {
  HWY_DYNAMIC_DISPATCH(Measure)(now, background, blocks);
}

void BlendInto(Plane& background, const Plane& now) {
  HWY_DYNAMIC_DISPATCH(Blend)(background, now);
}

void StepTowards(Plane& follower, const Plane& leader, int max_rise, int max_fall) {
  HWY_DYNAMIC_DISPATCH(Step)(follower, leader, max_rise, max_fall);
}

}  // namespace blinktrack
#endif
