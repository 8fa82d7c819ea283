#include "server/pipelines/wall/identity/dark_frame_correlator.h"

#include <algorithm>
#include <cmath>

#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {
namespace {

// Thresholds on the z-score, sum / √squares. It takes 7 clean dark frames to confirm the phase
// estimated from timestamps, and 13 to override it.
constexpr double kMinScoreToConfirm = 2.5;
constexpr double kMinScoreToOverride = 3.5;
constexpr double kLeadOverOthers = 2.5;
// Old votes decay over this many frames, so that hours of flicker do not outweigh a pen.
constexpr double kVoteMemoryFrames = 4000;

}  // namespace

void DarkFrameCorrelator::Clear() {
  std::ranges::fill(recent_, Frame());
  tallies_ = {};
}

// A frame is compared with those in the same slot before and after it.
std::optional<int> DarkFrameCorrelator::OnFrame(int64_t frame, size_t cameras, size_t dots,
                                                int phase, const SyncCount& sync) {
  Slot(frame) = {frame, cameras, static_cast<double>(dots)};
  const int64_t middle = frame - slots_;
  const Frame& judged = Slot(middle);
  const Frame& before = Slot(middle - slots_);
  if (judged.number != middle || before.number != middle - slots_ || judged.cameras != cameras ||
      before.cameras != cameras)
    return std::nullopt;
  // Near the count's wrap, the three frames may not be in the same slot.
  const int count = static_cast<uint8_t>(middle + phase);
  if (Schedule::kCycle % slots_ != 0 &&
      std::min(count, Schedule::kCycle - count) <= slots_ + kMaxCorrection)
    return std::nullopt;

  const double missing = (before.dots + static_cast<double>(dots)) / 2 - judged.dots;
  for (int correction = -kMaxCorrection; Tally & tally : tallies_) {
    constexpr double kKept = 1 - 1 / kVoteMemoryFrames;
    const double vote = sync.IsProbe(count + correction++) ? missing : 0;
    tally = {tally.sum * kKept + vote, tally.squares * kKept * kKept + vote * vote};
  }
  return Winner();
}

std::optional<int> DarkFrameCorrelator::Winner() const {
  const Tally& best = *std::ranges::max_element(tallies_, {}, &Tally::sum);
  const int correction = static_cast<int>(&best - tallies_.data()) - kMaxCorrection;
  const bool clear = std::ranges::all_of(tallies_, [&](const Tally& other) {
    return &other == &best || best.sum > kLeadOverOthers * other.sum;
  });
  const double needed = correction == 0 ? kMinScoreToConfirm : kMinScoreToOverride;
  if (!clear || best.sum <= needed * std::sqrt(best.squares)) return std::nullopt;
  return correction;
}

}  // namespace blinktrack
