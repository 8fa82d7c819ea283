#include "server/pipelines/dot_finder.h"

#include <algorithm>
#include <cmath>

#include "server/pipelines/lit_runs.h"

namespace blinktrack {
namespace {

// A frame counts as at least and at most this long, whatever its time says.
constexpr double kShortestFrameS = 1.0 / 240;
constexpr double kLongestFrameS = 0.25;

// More pieces than this are a change of the scene, and so is one with this share of the picture's
// area or of its width.
constexpr size_t kMostPieces = 512;
constexpr double kLargestDotShare = 0.03;
constexpr double kLongestStreak = 0.35;
// So is a light that stays in one place for this long.
constexpr double kLongestStayS = 30;

// A dot is compared with a ring this many pixels outside it, inside which nothing is learnt.
constexpr int kRingMargin = 5;
// It is a surface being uncovered if this share of the ring is as bright as the area itself, or has
// just risen from the same background.
constexpr double kAlikeShare = 0.35;

// A large dot is judged by about this many of its rows.
constexpr int kRowsOfADot = 12;

void ForEachOnTheRing(const PixelBox& ring, const Image& image, const auto& visit) {
  const PixelBox seen = ring.Within(image.width, image.height);
  for (int y = seen.top; y <= seen.bottom; ++y) {
    const int step = y == ring.top || y == ring.bottom ? 1 : ring.right - ring.left;
    for (int x = ring.left; x <= ring.right; x += step) {
      if (x >= seen.left && x <= seen.right) visit(x, y);
    }
  }
}

}  // namespace

std::span<const RunJoiner::Area> DotFinder::Find(const ImageFrame& frame, const BlobRules& rules) {
  const Image& image = frame.image;
  const Time taken = frame.timing.exposed.value_or(frame.timing.arrival);
  const double seconds = std::clamp(ToSeconds(taken - std::exchange(taken_at_, taken)),
                                    kShortestFrameS, kLongestFrameS);
  dots_.clear();
  shelters_.clear();
  earlier_stays_.swap(stays_);
  stays_.clear();
  if (!background_.Suits(image)) {
    background_.Start(image, rules.threshold);
    return dots_;
  }
  background_.SetThreshold(rules.threshold);

  joiner_.Clear();
  AddLitRuns(image, background_.limits(), frame.stamped_pixels, joiner_);
  // Among millions of pixels, some always just pass their limits.
  std::ranges::copy_if(
      joiner_.Finish(), std::back_inserter(dots_),
      [&](const RunJoiner::Area& piece) { return 3 * piece.weight >= rules.threshold; });
  if (dots_.size() > kMostPieces) {
    background_.Absorb(image, {0, 0, image.width - 1, image.height - 1});
    dots_.clear();
  }
  MergePieces(rules.merge_distance);
  std::erase_if(dots_, [&](const RunJoiner::Area& dot) {
    const PixelBox around = dot.box.Grown(kRingMargin - 1).Within(image.width, image.height);
    const Verdict verdict = Judge(image, dot, rules);
    if (verdict == Verdict::kDot && !HasStayedTooLong(dot, around, seconds)) return false;
    if (verdict == Verdict::kDot) shelters_.pop_back();
    if (verdict != Verdict::kNoise) background_.Absorb(image, around);
    return true;
  });
  background_.Learn(image, seconds, shelters_);
  return dots_;
}

void DotFinder::MergePieces(int gap) {
  // Those before `apart` are out of each other's reach. Each further piece takes in those that it
  // reaches, and again as it grows.
  size_t apart = 0;
  for (RunJoiner::Area whole : dots_) {
    for (size_t other = 0; other < apart;) {
      if (!whole.box.Grown(gap + 1).Meets(dots_[other].box)) {
        ++other;
        continue;
      }
      whole.Absorb(dots_[other]);
      dots_[other] = dots_[--apart];
      other = 0;
    }
    dots_[apart++] = whole;
  }
  dots_.resize(apart);
}

// A dot is also given a shelter.
DotFinder::Verdict DotFinder::Judge(const Image& image, const RunJoiner::Area& dot,
                                    const BlobRules& rules) {
  const int length = std::max(dot.box.right - dot.box.left, dot.box.bottom - dot.box.top);
  if (static_cast<double>(dot.cells) > kLargestDotShare * image.width * image.height ||
      length > kLongestStreak * image.width) {
    return Verdict::kScenery;
  }
  if (dot.weight < rules.threshold) return Verdict::kNoise;

  double level = 0;
  double under = 0;
  double peak_rise = 0;
  int samples = 0;
  const int step = 1 + (dot.box.bottom - dot.box.top) / kRowsOfADot;
  for (int y = dot.box.top; y <= dot.box.bottom; y += step) {
    const uint8_t* limits = background_.limits() + size_t{1} * y * image.stride;
    for (int x = dot.box.left; x <= dot.box.right; ++x) {
      if (image.row(y)[x] <= limits[x]) continue;
      ++samples;
      level += image.row(y)[x];
      under += background_.MeanAt(x, y);
      peak_rise = std::max(peak_rise, image.row(y)[x] - background_.MeanAt(x, y));
    }
  }
  level /= std::max(1, samples);
  under /= std::max(1, samples);

  double count = 0;
  double alike = 0;
  double rise = 0;
  const double band = rules.threshold;
  ForEachOnTheRing(dot.box.Grown(kRingMargin), image, [&](int x, int y) {
    ++count;
    const bool risen =
        image.row(y)[x] - under > band && std::abs(background_.FormerAt(x, y) - under) < band / 2;
    alike += risen || std::abs(image.row(y)[x] - level) < band / 2 ? 1 : 0;
    rise += std::clamp(image.row(y)[x] - background_.MeanAt(x, y), -band, 2 * band);
  });
  if (alike >= kAlikeShare * count) return Verdict::kScenery;
  if (peak_rise - rise / count < band) return Verdict::kNoise;
  shelters_.push_back(
      {dot.box.Grown(kRingMargin - 1).Within(image.width, image.height), rise / count});
  return Verdict::kDot;
}

bool DotFinder::HasStayedTooLong(const RunJoiner::Area& dot, const PixelBox& box, double seconds) {
  const int x = static_cast<int>(dot.column());
  const int y = static_cast<int>(dot.row());
  const auto earlier = std::ranges::find_if(
      earlier_stays_, [&](const Stay& stay) { return stay.box.Meets({x, y, x, y}); });
  stays_.push_back(
      earlier == earlier_stays_.end() ? Stay{box} : Stay{earlier->box, earlier->seconds + seconds});
  return stays_.back().seconds > kLongestStayS;
}

}  // namespace blinktrack
