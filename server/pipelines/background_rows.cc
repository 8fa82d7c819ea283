#include "server/pipelines/background_rows.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "server/pipelines/background_rows.cc"
#include <hwy/foreach_target.h>
// It must come after foreach_target.h.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace blinktrack::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Levels = hn::CappedTag<int16_t, kLevelGuard / 2>;
using LevelBytes = hn::Rebind<uint8_t, Levels>;

bool Learn(const uint8_t* pixels, int width, const Lesson& taught, const LevelRow& levels) {
  const Levels d;
  const Lesson lesson = taught;
  const LevelRow row = levels;
  const auto set = [d](int value) HWY_ATTR { return hn::Set(d, static_cast<int16_t>(value)); };
  const int lanes = static_cast<int>(hn::Lanes(d));
  auto lowest = hn::Zero(d);
  std::array<uint8_t, kLevelGuard> tail{};
  for (int x = 0; x < width; x += lanes) {
    const uint8_t* from = pixels + x;
    if (x + lanes > width) {
      tail.fill(pixels[width - 1]);
      from = std::copy_n(from, width - x, tail.data()) - (width - x);
    }
    const auto level = hn::ShiftLeft<kLevelBits>(hn::PromoteTo(d, hn::LoadU(LevelBytes(), from)));
    const auto mean = hn::LoadU(d, row.mean + x);
    const auto deviation = hn::LoadU(d, row.deviation + x);
    const auto former = hn::LoadU(d, row.former + x);
    const auto difference = hn::Sub(level, mean);
    const auto covered = hn::Lt(difference, set(-lesson.band));
    lowest = hn::Min(lowest, difference);

    const auto least = hn::IfThenElse(covered, set(-lesson.covered_fall), set(-lesson.fall));
    const auto step = hn::Min(hn::Max(hn::MulFixedPoint15(difference, set(lesson.share)), least),
                              set(lesson.rise));
    // Back at its former level, it was not covered now but lit before.
    const auto returned =
        hn::And(covered, hn::Lt(hn::Abs(hn::Sub(level, former)), set(lesson.band / 2)));
    hn::StoreU(hn::IfThenElse(returned, former, hn::Add(mean, step)), d, row.mean + x);

    const auto spread = hn::Sub(hn::Min(hn::Abs(difference), set(lesson.band)), deviation);
    hn::StoreU(
        hn::Add(deviation, hn::IfThenZeroElse(
                               covered, hn::MulFixedPoint15(spread, set(lesson.deviation_share)))),
        d, row.deviation + x);
    hn::StoreU(hn::Add(former, hn::Min(hn::Max(hn::Sub(mean, former), set(-lesson.fall)),
                                       set(lesson.former_step))),
               d, row.former + x);
  }
  return !hn::AllFalse(d, hn::Lt(lowest, set(-lesson.band)));
}

// Beside the threshold, a limit allows for the pixel's own noise, for a picture that trembles by a
// pixel, and for the ringing that compression puts round an edge.
void Limit(const int16_t* const* means, const int16_t* deviation, int width, int threshold,
           uint8_t* limits) {
  const Levels d;
  const LevelBytes bytes;
  const int16_t* far_above = means[0];
  const int16_t* above = means[1];
  const int16_t* mean = means[2];
  const int16_t* below = means[3];
  const int16_t* far_below = means[4];
  const auto at = [d](const int16_t* levels) HWY_ATTR { return hn::LoadU(d, levels); };
  for (int x = 0; x < width; x += static_cast<int>(hn::Lanes(d))) {
    const auto own = at(mean + x);
    const auto near =
        hn::Max(hn::Max(at(mean + x - 1), at(mean + x + 1)), hn::Max(at(above + x), at(below + x)));
    const auto far = hn::Max(hn::Max(at(mean + x - 3), at(mean + x + 3)),
                             hn::Max(at(far_above + x), at(far_below + x)));
    const auto ringing = hn::ShiftRight<3>(hn::Sub(hn::Max(far, own), own));
    const auto noise =
        hn::SaturatedAdd(at(deviation + x), hn::SaturatedAdd(at(deviation + x), at(deviation + x)));
    const auto level = hn::SaturatedAdd(hn::SaturatedAdd(hn::Max(own, near), ringing), noise);
    auto limit =
        hn::Add(hn::ShiftRight<kLevelBits>(level), hn::Set(d, static_cast<int16_t>(threshold)));
    if (x + static_cast<int>(hn::Lanes(d)) > width) {
      limit = hn::IfThenElse(hn::FirstN(d, width - x), limit,
                             hn::PromoteTo(d, hn::LoadU(bytes, limits + x)));
    }
    hn::StoreU(hn::DemoteTo(bytes, limit), bytes, limits + x);
  }
}

}  // namespace
}  // namespace blinktrack::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace blinktrack {

HWY_EXPORT(Learn);
HWY_EXPORT(Limit);

bool LearnRow(const uint8_t* pixels, int width, const Lesson& lesson, const LevelRow& row) {
  return HWY_DYNAMIC_DISPATCH(Learn)(pixels, width, lesson, row);
}

void LimitRow(const int16_t* const* means, const int16_t* deviation, int width, int threshold,
              uint8_t* limits) {
  HWY_DYNAMIC_DISPATCH(Limit)(means, deviation, width, threshold, limits);
}

}  // namespace blinktrack
#endif
