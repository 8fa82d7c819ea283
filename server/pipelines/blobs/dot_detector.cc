#include "server/pipelines/blobs/dot_detector.h"

#include <algorithm>
#include <cmath>

#include "server/pipelines/blobs/content_cues.h"
#include "server/pipelines/blobs/halo_colour.h"

namespace blinktrack {
namespace {

// The interval between frames is clamped to this range, whatever their timestamps.
constexpr double kMinFrameS = 1.0 / 240;
constexpr double kMaxFrameS = 0.25;

// The association gate around a track's predicted position. It is widened by the last step.
constexpr double kDotGatePx = 30;
// A track lasts through the dark slots of a blinking pen.
constexpr double kTrackTimeoutS = 0.3;
// A spot at most this many levels fainter than its track's last counts as equally bright.
constexpr int kMaxFading = 8;
// Where the picture is changing, a faint spot continues a track only if it comes this soon, is no
// larger than twice the dot or this many cells, and for at most this long. Otherwise a track could
// drift from a dot to the content, and stay there.
constexpr double kMaxUnsureGapS = 0.1;
constexpr int kSmallSpotCells = 24;
constexpr double kMaxUnsureS = 1;
// A faint spot that has never travelled is content once it has shown no tremor for this time, since
// a hand-held dot always trembles.
constexpr double kMinTravelPx = 3;
constexpr double kMinTremorPx = 0.25;
constexpr double kMaxStillS = 2;

// In multiples of the threshold. A spot must rise by kMinSignificance, and below kSureSignificance
// it must be seen in several frames.
constexpr double kMinSignificance = 1.5;
constexpr double kSureSignificance = 2;
constexpr int kSightingsToConfirm = 3;

// The picture counts as moving for this long after new content.
constexpr double kMovingContentS = 0.7;

constexpr double kMaxFaintThicknessPx = 16;
constexpr int kMaxFaintPieces = 5;
// Where white is nearly clipped, a larger spot may be a hand in the beam, or ringing around text.
constexpr double kMaxCompactThicknessPx = 6;
constexpr int kMaxCompactPieces = 2;
// Where white is nearly clipped, a dot on a live display may be this many levels below white.
constexpr int kMaxShortfallFromWhite = 15;

Vec2 CentreOf(const Spot& spot) { return {spot.pixels.column(), spot.pixels.row()}; }

}  // namespace

DotDetector::DotDetector() {
  tracks_.reserve(SpotFinder::kMaxSpots);
  dots_.reserve(SpotFinder::kMaxSpots);
}

std::span<const Blob> DotDetector::Find(const ImageFrame& frame, const BlobRules& rules) {
  const Time taken = frame.timing.exposed.value_or(frame.timing.arrival);
  const double seconds =
      std::clamp(ToSeconds(taken - std::exchange(taken_at_, taken)), kMinFrameS, kMaxFrameS);
  if (!scene_.IsCompatible(frame.image)) tracks_.clear();
  scene_.Observe(frame, seconds, rules.threshold);
  std::erase_if(tracks_,
                [&](const Track& track) { return scene_.now_s() - track.seen_s > kTrackTimeoutS; });

  dots_.clear();
  for (const Spot& spot : finder_.Find(frame.image, scene_, rules.merge_distance)) {
    if (IsNearADot(spot, rules.merge_distance)) continue;
    Track* track = Associate(spot);
    const Verdict verdict = Judge(spot, track);
    if (verdict == Verdict::kWallFeedback) scene_.MarkContent(spot.peak);
    if (verdict >= Verdict::kUnconfirmed) UpdateTrack(spot, track, verdict);
    if (verdict < Verdict::kProbableDot) continue;
    scene_.MarkDot(spot.core, spot.halo,
                   spot.clear_of_white && spot.peak_value >= kNearlyClippedLevel);
    dots_.push_back(
        {.x = spot.pixels.column(),
         .y = spot.pixels.row(),
         .area = static_cast<double>(spot.pixels.cells),
         .brightness = static_cast<double>(spot.pixels.weight),
         .colour = scene_.shows_colour() ? std::optional(ColourOf(spot, scene_)) : std::nullopt,
         .length = spot.Length()});
  }
  // Keeps a shallow dot that is missed for a moment out of the background update.
  for (const Track& track : tracks_) {
    const double unseen_s = scene_.now_s() - track.seen_s;
    if (track.reported && track.sure.IsShallow() && unseen_s > 0 && unseen_s < kMaxUnsureGapS)
      scene_.MarkDot(track.sure.core, track.sure.halo, /*strong=*/false);
  }
  scene_.Update();
  return dots_;
}

// A spot near a dot is a speckle of that dot, too faint to count towards its centroid.
bool DotDetector::IsNearADot(const Spot& spot, double distance) const {
  return std::ranges::any_of(dots_, [&](const Blob& dot) {
    return (CentreOf(spot) - Vec2{dot.x, dot.y}).SquaredLength() <= distance * distance;
  });
}

// The nearest track within the gate that no brighter spot of this frame has taken.
DotDetector::Track* DotDetector::Associate(const Spot& spot) {
  Track* nearest = nullptr;
  double min_distance = HUGE_VAL;
  for (Track& track : tracks_) {
    const double distance = std::min((CentreOf(spot) - track.position - track.step).Length(),
                                     Distance(CentreOf(spot), track.position));
    const double gate = kDotGatePx * scene_.scale() + track.step.Length() + spot.Length();
    if (track.seen_s == scene_.now_s() || distance > std::min(gate, min_distance)) continue;
    min_distance = distance;
    nearest = &track;
  }
  return nearest;
}

DotDetector::Verdict DotDetector::Judge(const Spot& spot, const Track* track) const {
  using enum Verdict;
  const bool continues = track != nullptr && track->reported;
  const bool bright = spot.exceeds_white || spot.peak_luma > kMaxRingingLevel;
  if (spot.significance < (continues && bright ? 1 : kMinSignificance)) return kNoDot;
  if ((!continues || (spot.IsShallow() && !spot.exceeds_white)) &&
      RoseWithSurroundings(spot, scene_))
    return kNoDot;
  if (!continues && IsWallFeedback(spot, scene_)) return kWallFeedback;

  if (continues && IsStationaryArtefact(spot, *track)) return kNoDot;
  const bool as_bright = continues && spot.peak_luma >= track->sure.peak_luma - kMaxFading &&
                         spot.peak_value >= track->sure.peak_value - kMaxFading;
  if (IsClear(spot) && (continues || spot.significance >= kSureSignificance)) {
    const bool content =
        IsWhiteContent(spot, scene_) || (!as_bright && IsKnownHighlight(spot, scene_));
    return content ? kNoDot : kDot;
  }
  if (spot.Thickness() > kMaxFaintThicknessPx * scene_.scale()) return kNoDot;
  if (continues && (as_bright || MayHaveFaded(spot, *track)))
    return JudgeContinuation(spot, *track);
  return JudgeNewFaintSpot(spot, continues ? nullptr : track);
}

// A dot fades or streaks only when it moves. What fades in place is a codec's residue of the dot,
// and a streak that stays at the level of a nearly clipped white is a bright edge.
bool DotDetector::IsStationaryArtefact(const Spot& spot, const Track& track) const {
  const double step = Distance(CentreOf(spot), track.position);
  const bool faded =
      !spot.exceeds_white && spot.peak_value < kClippedLevel && 2 * spot.rise < track.sure.rise;
  const bool edge =
      spot.IsStreak() && std::min(spot.peak_luma, scene_.white(kLuma)) >= kNearlyClippedLevel;
  return (faded && step < kCellPixels) || (edge && step < spot.Length() / 4);
}

bool DotDetector::IsClear(const Spot& spot) const {
  return spot.clear_of_white && (scene_.white(kLuma) < kNearlyClippedLevel ||
                                 (spot.Thickness() < kMaxCompactThicknessPx * scene_.scale() &&
                                  spot.pieces <= kMaxCompactPieces));
}

// A dot fades when it speeds up or meets a darker surface. On a live display, one that began
// brighter than white must stay so, if only by a little.
bool DotDetector::MayHaveFaded(const Spot& spot, const Track& track) const {
  const int plane = scene_.brightness_planes() - 1;
  const bool exceeds_white =
      spot.exceeds_white || spot.peak_value > scene_.white(plane) + scene_.WhiteMargin(plane) / 5;
  const bool faint_anyway = track.began_faint && scene_.content_age_s() > kMovingContentS;
  return (exceeds_white || !scene_.live() || faint_anyway) && !IsWhiteContent(spot, scene_);
}

DotDetector::Verdict DotDetector::JudgeContinuation(const Spot& spot, const Track& track) const {
  using enum Verdict;
  const double now_s = scene_.now_s();
  if (!track.proven && now_s - track.rest_since_s > kMaxStillS) return kNoDot;
  const bool small = spot.cells <= std::max(kSmallSpotCells, 2 * track.sure.cells);
  const bool clipped = spot.peak_luma > kMaxRingingLevel;
  const bool like_white =
      !clipped && std::min(spot.peak_luma, scene_.white(kLuma)) >= kNearlyClippedLevel;
  // A dot grows only into a thin streak, and a streak at the level of white is an edge.
  if (!small && (like_white || !spot.IsStreak() ||
                 spot.Thickness() > 2 * track.sure.Thickness() + kCellPixels))
    return kNoDot;
  if (!ChangesAround(spot, scene_)) return kDot;

  const bool distinct = clipped || (!like_white && spot.significance >= kSureSignificance);
  const bool soon = now_s - track.seen_s < kMaxUnsureGapS && now_s - track.sure_s <= kMaxUnsureS;
  return distinct && small && soon ? kProbableDot : kNoDot;
}

DotDetector::Verdict DotDetector::JudgeNewFaintSpot(const Spot& spot,
                                                    const Track* unconfirmed) const {
  using enum Verdict;
  // While the display's picture moves, anything that is no brighter than its white may be its
  // content.
  const int min_live_luma =
      std::max(kNearlyClippedLevel, scene_.white(kLuma) - kMaxShortfallFromWhite);
  if (!scene_.settled() || spot.pieces > kMaxFaintPieces ||
      (scene_.content_age_s() < kMovingContentS && spot.peak_luma < min_live_luma))
    return kNoDot;
  if (ChangesAround(spot, scene_) || (unconfirmed == nullptr && ChangedLately(spot, scene_)) ||
      IsEdgeNoise(spot, scene_) || IsEnteringView(spot, scene_) || IsWhiteContent(spot, scene_) ||
      IsKnownHighlight(spot, scene_))
    return kNoDot;
  const bool confirmed =
      unconfirmed != nullptr && unconfirmed->sightings + 1 >= kSightingsToConfirm;
  return confirmed || spot.significance >= kSureSignificance ? kDot : kUnconfirmed;
}

void DotDetector::UpdateTrack(const Spot& spot, Track* track, Verdict verdict) {
  const Vec2 centre = CentreOf(spot);
  const double now_s = scene_.now_s();
  const bool fresh = track == nullptr;
  if (fresh && tracks_.size() == SpotFinder::kMaxSpots) return;
  if (fresh)
    track = &tracks_.emplace_back(Track{.position = centre, .began_faint = !spot.exceeds_white});
  track->step = centre - track->position;
  track->position = centre;
  const bool blinked = now_s - std::exchange(track->seen_s, now_s) > kMaxUnsureGapS;
  track->sightings = std::min(track->sightings + 1, kSightingsToConfirm);
  track->reported |= verdict != Verdict::kUnconfirmed;
  if (verdict != Verdict::kProbableDot) {
    track->sure = spot;
    track->sure_s = now_s;
  }
  // The track may have drifted to content or to ringing, so it must be proven again.
  const bool ringing = spot.IsShallow() && spot.clipped_squares == 0;
  if (fresh || ((verdict == Verdict::kProbableDot || ringing) && track->proven)) {
    track->proven = false;
    track->origin = track->rest = centre;
    track->rest_since_s = now_s;
  }
  const auto moved = [&](Vec2 from, double distance) {
    return (centre - from).SquaredLength() > distance * distance;
  };
  track->proven |=
      (!ringing && (IsClear(spot) || (verdict == Verdict::kDot &&
                                      spot.peak_luma >= kFullyClippedLevel && !spot.IsStreak()))) ||
      moved(track->origin, kMinTravelPx + spot.Length() / 2);
  if (blinked || (spot.cells <= kSmallSpotCells && moved(track->rest, kMinTremorPx))) {
    track->rest = centre;
    track->rest_since_s = now_s;
  }
}

}  // namespace blinktrack
