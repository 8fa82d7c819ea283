#include "server/pipelines/constellation/led_tracker.h"

#include <algorithm>
#include <functional>
#include <numeric>

namespace blinktrack {
namespace {

// Only the brightest blobs are processed, which bounds the time that a frame of noise takes.
constexpr size_t kMaxCandidates = 96;
// A phase slip contradicts every code for up to a cycle. After two cycles, the pose is wrong.
constexpr int kMaxContradictedFrames = 22;
constexpr int kUnfittedFramesToWarn = 60;
constexpr int kIdsThatShouldFit = 8;
// Random losses leave so many frames with at most half of the phases hardly ever.
constexpr int kFramesToCountPhases = 24;

}  // namespace

void LedTracker::SetModel(const LedModel& model) {
  constellation_.SetModel(model);
  reader_.SetModel(model);
}

std::optional<PnpResult> LedTracker::Track(std::span<const Blob> blobs, std::optional<int> phase,
                                           const std::optional<RigidTransform>& expected) {
  if (phase) CountPhase(*phase);
  ChooseBlobs(blobs);
  constellation_.SetBlobs(blobs_);
  std::optional<PnpResult> fit;
  if (contradicted_frames_ <= kMaxContradictedFrames) fit = FindByGeometry(expected);
  reader_.Read(blobs_, constellation_.ids(), phase);
  const bool lost = !fit;
  if (lost) fit = constellation_.Identify(reader_.Guesses());
  if (lost && fit) {
    reader_.SetIds(constellation_.ids());
    contradicted_frames_ = 0;
  }

  previous_.reset();
  if (fit) {
    contradicted_frames_ = AssignIdsFromFit() ? 0 : contradicted_frames_ + 1;
    previous_ = fit->camera_from_head;
    unfitted_frames_ = 0;
    return fit;
  }
  const std::span<const int> ids = reader_.ConfirmedIds();
  int identified = 0;
  for (size_t blob = 0; blob < ids.size(); ++blob) {
    if (ids[blob] == kNoLed) continue;
    leds_[chosen_[blob]].id = ids[blob];
    ++identified;
  }
  if (identified >= kIdsThatShouldFit)
    unfitted_frames_ = std::min(unfitted_frames_ + 1, kUnfittedFramesToWarn);
  return std::nullopt;
}

void LedTracker::Reset() {
  previous_.reset();
  reader_.Reset();
}

bool LedTracker::codes_fit_no_pose() const { return unfitted_frames_ >= kUnfittedFramesToWarn; }

void LedTracker::CountPhase(int phase) {
  phases_seen_.set(phase);
  if (++phases_counted_ < kFramesToCountPhases) return;
  misses_phases_ = 2 * phases_seen_.count() <= phases_seen_.size();
  phases_seen_.reset();
  phases_counted_ = 0;
}

void LedTracker::ChooseBlobs(std::span<const Blob> blobs) {
  leds_.clear();
  for (const Blob& blob : blobs) leds_.push_back({.x = blob.x, .y = blob.y});
  chosen_.resize(blobs.size());
  std::iota(chosen_.begin(), chosen_.end(), 0);
  if (chosen_.size() > kMaxCandidates) {
    std::ranges::nth_element(chosen_, chosen_.begin() + kMaxCandidates, std::greater(),
                             [&](int blob) { return blobs[blob].brightness; });
    chosen_.resize(kMaxCandidates);
    std::ranges::sort(chosen_);
  }
  blobs_.clear();
  for (const int blob : chosen_) blobs_.push_back(blobs[blob]);
}

std::optional<PnpResult> LedTracker::FindByGeometry(const std::optional<RigidTransform>& expected) {
  // Once the head has been out of view, only its orientation is still known.
  std::optional<PnpResult> fit;
  if (expected && previous_) fit = constellation_.Follow(*expected);
  if (!fit && expected) fit = constellation_.Search(expected->rotation);
  if (!fit && previous_) fit = constellation_.Follow(*previous_);
  return fit;
}

// Returns false if the codes as a whole contradict the fit.
bool LedTracker::AssignIdsFromFit() {
  using enum BlinkReader::Verdict;
  const std::span<const int> ids = constellation_.ids();
  const auto verdict = [&](int blob) {
    return ids[blob] == kNoLed ? kUnsure : reader_.Check(blob, ids[blob]);
  };
  int agreeing = 0;
  int disagreeing = 0;
  for (int blob = 0; blob < std::ssize(ids); ++blob) {
    const BlinkReader::Verdict each = verdict(blob);
    agreeing += each == kAgrees ? 1 : 0;
    disagreeing += each == kDisagrees ? 1 : 0;
  }
  // A rare blob with the wrong code is a stray light where an LED would be. But if it has moved
  // with the head, it is that LED, turning away too fast for its code to be read.
  const bool few_disagree = 3 * disagreeing <= agreeing;
  for (int blob = 0; blob < std::ssize(ids); ++blob) {
    const bool stray = few_disagree && verdict(blob) == kDisagrees && !reader_.Travelled(blob);
    if (ids[blob] == kNoLed || stray) continue;
    leds_[chosen_[blob]].id = ids[blob];
  }
  return disagreeing <= agreeing;
}

}  // namespace blinktrack
