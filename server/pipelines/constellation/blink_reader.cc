#include "server/pipelines/constellation/blink_reader.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace blinktrack {
namespace {

constexpr int kNoTrack = -1;
// The association gate around a track's predicted position. A blob's radius is used if larger.
constexpr double kTrackGatePx = 5;
constexpr double kMaxShiftPx = 80;
constexpr size_t kShiftSeeds = 4;
// A stray light does not coincide with an LED's projection over this distance.
constexpr double kTravelPx = 12;
constexpr int kMaxUnseenFrames = 12;
constexpr size_t kMaxTracks = 256;

// Real LEDs are at least 1.7 times as large when bright. A steady light's noise is far less.
constexpr float kMinContrast = 1.4F;
constexpr float kMaxSteadyContrast = 1.15F;

constexpr int kPhasesToGuess = 5;
constexpr int kPhasesToCheck = 8;
constexpr int kWrongBitsToDisagree = 3;
// A random word decodes as some code 43 % of the time. So without a pose, an ID is accepted only if
// this many codes match exactly, or if it lasts for a whole cycle.
constexpr int kMinExactCodes = 4;

// Three cleanly read LEDs always determine the phase. The slip changes if another value gives
// kVoteMargin fewer wrong bits, and at most half as many.
constexpr int kMinVoters = 3;
constexpr int kVoteMargin = 3;

uint16_t Rotated(uint16_t bits, int by) {
  constexpr int kBits = LedModel::kPhases;
  return (bits << by | bits >> (kBits - by)) & ((1 << kBits) - 1);
}

int BitsIn(unsigned bits) { return std::popcount(bits); }

Vector2d PositionOf(const Blob& blob) { return {blob.x, blob.y}; }

}  // namespace

void BlinkReader::SetModel(const LedModel& model) {
  std::vector<uint16_t> codes(model.leds.size());
  std::ranges::transform(model.leds, codes.begin(), &LedModel::Led::code);
  if (codes == codes_) return;
  codes_ = std::move(codes);
  for (size_t word = 0; word < nearest_.size(); ++word)
    nearest_[word] = NearestCode(word, kAllPhases);
  tracks_.clear();
}

void BlinkReader::Read(std::span<const Blob> blobs, std::span<const int> ids,
                       std::optional<int> phase) {
  std::erase_if(tracks_, [&](const Track& track) {
    return track.unseen_frames > (tracks_.size() > kMaxTracks ? 0 : kMaxUnseenFrames);
  });
  Associate(blobs, ids);
  for (Track& track : tracks_) {
    if (phase) track.levels.at(*phase) = 0;
    if (!phase) track.levels.fill(0);
  }
  for (size_t blob = 0; blob < blobs.size(); ++blob) {
    Track& track = tracks_[track_of_[blob]];
    if (phase) track.levels.at(*phase) = static_cast<float>(blobs[blob].brightness);
    Classify(track);
  }
  SetIds(ids);
  Vote();
  for (const int index : track_of_) {
    Track& track = tracks_[index];
    const Nearest nearest = track.known == kAllPhases ? Decode(track, slip_) : Nearest();
    const int led = nearest.distance <= 1 ? nearest.led : kNoLed;
    track.decoded_frames = led == track.decoded ? std::min(track.decoded_frames + 1, kPhases) : 0;
    track.decoded = led;
  }
}

void BlinkReader::SetIds(std::span<const int> ids) {
  for (size_t blob = 0; blob < ids.size(); ++blob) {
    Track& track = tracks_[track_of_[blob]];
    if (std::exchange(track.led, ids[blob]) != ids[blob]) track.identified_at = track.position;
    track.travelled =
        track.led != kNoLed &&
        (track.travelled || (track.position - track.identified_at).norm() > kTravelPx);
  }
}

void BlinkReader::Associate(std::span<const Blob> blobs, std::span<const int> ids) {
  const bool any_identified = std::ranges::any_of(ids, [](int led) { return led != kNoLed; });
  const Vector2d shift = any_identified ? Vector2d::Zero() : CommonShift(blobs);
  for (Track& track : tracks_) ++track.unseen_frames;
  track_of_.assign(blobs.size(), kNoTrack);
  const auto give = [&](size_t blob, std::vector<Track>::iterator track) {
    track->step = (PositionOf(blobs[blob]) - track->position) / track->unseen_frames;
    track->position = PositionOf(blobs[blob]);
    track->unseen_frames = 0;
    track_of_[blob] = static_cast<int>(track - tracks_.begin());
  };
  for (size_t blob = 0; blob < blobs.size(); ++blob) {
    if (ids[blob] == kNoLed) continue;
    const auto track = std::ranges::find(tracks_, ids[blob], &Track::led);
    if (track != tracks_.end() && track->unseen_frames > 0) give(blob, track);
  }
  for (size_t blob = 0; blob < blobs.size(); ++blob) {
    if (track_of_[blob] != kNoTrack) continue;
    const Vector2d position = PositionOf(blobs[blob]);
    // Two predictions: the track kept its velocity, or it moved by the common shift.
    const auto distance = [&](const Track& track) {
      if (track.unseen_frames == 0) return HUGE_VAL;
      return std::min((track.position + track.step * track.unseen_frames - position).squaredNorm(),
                      (track.position + shift - position).squaredNorm());
    };
    const auto track = std::ranges::min_element(tracks_, {}, distance);
    if (track != tracks_.end() &&
        distance(*track) < std::max(Squared(kTrackGatePx), blobs[blob].area / 3)) {
      give(blob, track);
    } else {
      track_of_[blob] = static_cast<int>(tracks_.size());
      tracks_.push_back({.position = position});
    }
  }
}

// The shift since the last frame that brings the most tracks on to blobs.
Vector2d BlinkReader::CommonShift(std::span<const Blob> blobs) const {
  const auto support = [&](const Vector2d& shift) {
    return std::ranges::count_if(tracks_, [&](const Track& track) {
      return track.unseen_frames == 0 && std::ranges::any_of(blobs, [&](const Blob& blob) {
               return (track.position + shift - PositionOf(blob)).squaredNorm() <
                      Squared(kTrackGatePx / 2);
             });
    });
  };
  Vector2d best = Vector2d::Zero();
  auto most = support(best);
  for (size_t seed = 0; seed < kShiftSeeds && 4 * most < 3 * std::ssize(blobs); ++seed) {
    const Vector2d position = PositionOf(blobs[blobs.size() * (seed + 1) / (kShiftSeeds + 1)]);
    for (const Track& track : tracks_) {
      const Vector2d shift = position - track.position;
      if (track.unseen_frames > 0 || shift.squaredNorm() > Squared(kMaxShiftPx)) continue;
      if (const auto count = support(shift); count > most) {
        best = shift;
        most = count;
      }
    }
  }
  return best;
}

void BlinkReader::Classify(Track& track) {
  std::array<float, kPhases> sorted{};
  int count = 0;
  for (const float level : track.levels) {
    if (level > 0) sorted[count++] = level;
  }
  std::ranges::sort(std::span(sorted).first(count));
  // The threshold is at the largest ratio between consecutive sorted levels.
  float contrast = 1;
  float cut = HUGE_VALF;
  for (int i = 1; i < count; ++i) {
    if (sorted[i] <= contrast * sorted[i - 1]) continue;
    contrast = sorted[i] / sorted[i - 1];
    cut = sorted[i];
  }
  track.known = track.bright = 0;
  for (int phase = 0; phase < kPhases; ++phase) {
    if (track.levels[phase] > 0) track.known |= 1 << phase;
    if (contrast >= kMinContrast && track.levels[phase] >= cut) track.bright |= 1 << phase;
  }
  track.steady = contrast < kMaxSteadyContrast;
}

// At a wrong phase about half the codes still decode as others, so all tracks vote on the slip.
void BlinkReader::Vote() {
  std::array<int, kPhases> wrong_bits{};
  int voters = 0;
  for (const int index : track_of_) {
    const Track& track = tracks_[index];
    if (track.known != kAllPhases || track.bright == 0) continue;
    ++voters;
    for (int slip = 0; slip < kPhases; ++slip)
      wrong_bits[slip] += std::min(2, Decode(track, slip).distance);
  }
  const auto* best = std::ranges::min_element(wrong_bits);
  if (voters >= kMinVoters && *best + kVoteMargin <= wrong_bits[slip_] &&
      2 * *best <= wrong_bits[slip_] && 2 * *best <= voters) {
    slip_ = static_cast<int>(best - wrong_bits.begin());
  }
}

BlinkReader::Nearest BlinkReader::NearestCode(uint16_t bits, uint16_t known) const {
  Nearest nearest;
  for (int led = 0; led < std::ssize(codes_); ++led) {
    const int distance = BitsIn((bits ^ codes_[led]) & known);
    if (distance <= nearest.distance)
      nearest = {distance < nearest.distance ? led : kNoLed, distance};
  }
  return nearest;
}

BlinkReader::Nearest BlinkReader::Decode(const Track& track, int slip) const {
  if (track.bright == 0) return {};
  const uint16_t bits = Rotated(track.bright, slip);
  return track.known == kAllPhases ? nearest_[bits] : NearestCode(bits, Rotated(track.known, slip));
}

std::span<const int> BlinkReader::Guesses() {
  result_.clear();
  for (const int index : track_of_) {
    const Track& track = tracks_[index];
    const Nearest nearest =
        BitsIn(track.known) >= kPhasesToGuess ? Decode(track, slip_) : Nearest();
    result_.push_back(nearest.distance == 0 ? nearest.led : track.decoded);
  }
  return WithoutDuplicates();
}

std::span<const int> BlinkReader::ConfirmedIds() {
  int exact = 0;
  int read = 0;
  for (const int index : track_of_) {
    const Track& track = tracks_[index];
    if (track.known != kAllPhases || track.bright == 0) continue;
    ++read;
    if (Decode(track, slip_).distance == 0) ++exact;
  }
  // Few codes match exactly during the cycle that follows a phase slip.
  const bool several = exact >= kMinExactCodes && 3 * exact >= 2 * read;
  result_.clear();
  for (const int index : track_of_) {
    const Track& track = tracks_[index];
    const bool lasting = track.decoded_frames >= kPhases;
    result_.push_back(lasting || (several && Decode(track, slip_).distance == 0) ? track.decoded
                                                                                 : kNoLed);
  }
  return WithoutDuplicates();
}

// Two blobs with one code are an LED and its reflection, and only geometry can say which is which.
std::span<const int> BlinkReader::WithoutDuplicates() {
  for (const int led : result_) {
    if (led != kNoLed && std::ranges::count(result_, led) > 1)
      std::ranges::replace(result_, led, kNoLed);
  }
  return result_;
}

BlinkReader::Verdict BlinkReader::Check(int blob, int led) const {
  const Track& track = tracks_[track_of_[blob]];
  // Every code has both bright and dim bits, so a steady light is not an LED.
  if (track.known == kAllPhases && track.steady) return Verdict::kDisagrees;
  if (BitsIn(track.known) < kPhasesToCheck || track.bright == 0) return Verdict::kUnsure;
  const int wrong =
      BitsIn((Rotated(track.bright, slip_) ^ codes_[led]) & Rotated(track.known, slip_));
  if (wrong <= 1) return Verdict::kAgrees;
  return wrong >= kWrongBitsToDisagree ? Verdict::kDisagrees : Verdict::kUnsure;
}

}  // namespace blinktrack
