#include "server/recording/log_clock.h"

#include <algorithm>

namespace blinktrack {
namespace {

// A record that is earlier by less than this is only out of order.
constexpr std::chrono::milliseconds kMinStepBack{100};
// A record that is later by more than this comes after a pause or a step forwards.
constexpr std::chrono::seconds kMaxContinuousGap{2};
// Keeps a time with its offset within 64 bits of nanoseconds.
constexpr Time kLatestTime{std::chrono::seconds(8'000'000'000)};

}  // namespace

Duration LogClock::OffsetFor(size_t device, Channel channel, Time logged) {
  const auto [found, fresh] = streams_.try_emplace({device, channel}, Stream{.offset = offset_});
  Stream& stream = found->second;
  const auto gap_with = [&](Duration offset) { return logged - (stream.latest - offset); };
  const auto continues = [&](Duration offset) {
    return gap_with(offset) > -kMinStepBack && gap_with(offset) < kMaxContinuousGap;
  };
  if (!fresh && !continues(stream.offset)) {
    const bool stepped_back = gap_with(stream.offset) < Duration::zero();
    if (continues(Duration::zero())) {
      offset_ = stream.offset = {};  // Only the records in between had wrong times.
    } else if (stepped_back && gap_with(offset_) > -kMinStepBack) {
      stream.offset = offset_;  // Another stream has met this step already.
    } else if (stepped_back) {
      offset_ = stream.offset = stream.latest + stream.interval - logged;
      ++steps_;
    }
  }
  stream.offset = std::min(stream.offset, kLatestTime - logged);
  const Time time = logged + stream.offset;
  if (!fresh && time - stream.latest < kMaxContinuousGap)
    stream.interval = std::max(time - stream.latest, Duration::zero());
  stream.latest = time;
  return stream.offset;
}

}  // namespace blinktrack
