#include "server/pipelines/body/body_tracker.h"

#include <algorithm>
#include <numbers>

#include "server/pipelines/body/association.h"

namespace blinktrack {
namespace {

using std::chrono::milliseconds;

constexpr size_t kMaxLightsPerFrame = 128;
// Three LEDs that any cameras have seen within this time confirm the pose.
constexpr milliseconds kConfirmingWindow{40};
// A track that goes unconfirmed for the first time is searched for, and after the second is
// dropped.
constexpr milliseconds kSearchAfter{25};
constexpr milliseconds kDropAfter{150};
constexpr milliseconds kOrientationMemory{300};
constexpr int kFramesToConfirm = 2;
constexpr std::chrono::seconds kPositionMemory{5};
// A new track is compared with a search in every frame, until one pose costs kProvingMargin less
// than any other. After that it is compared seldom, and only if it does not explain everything, and
// is replaced only by a far better pose. So it never flips between two that are about as good.
constexpr double kProvingMargin = 1;
constexpr double kMaxProvingCost = 3;
constexpr milliseconds kProvenByTime{500};  // With more than three LEDs.
constexpr milliseconds kRecheckInterval{250};
constexpr double kReplacementMargin = 4;
constexpr double kSamePoseAngle = 6 * kDegree;
// Matches are not used if clutter would give ones as good this often.
constexpr double kMaxChanceOfMatches = 3e-5;

constexpr double kGateDeviations = 4;
constexpr double kMinGatePx = 3;
constexpr double kMaxGatePx = 30;
constexpr double kMisplacementPx = 15;  // How far a camera's placement may put the body off.
constexpr double kMaxCorrection = 80;   // A squared Mahalanobis distance.
constexpr double kMinResidualLimitPx = 1;
constexpr double kResidualLimitLengthShare = 0.02;
constexpr int kMaxDroppedMatches = 2;
// A lamp is one end of a light if it is nearer to that end than this share of the way to the
// centre.
constexpr double kLampAtEndShare = 0.7;
// For each frame: the weight of new evidence for a camera's noise and bias, and the bias's decay.
constexpr double kLearningRate = 0.03;
constexpr double kBiasDecay = 0.001;
constexpr Range kNoisesPx = {0.1, 2};

std::vector<Vector3d> VectorsOf(std::span<const Vec3> places) {
  std::vector<Vector3d> vectors(places.size());
  std::ranges::transform(places, vectors.begin(), VectorOf);
  return vectors;
}

Vector2d MeanOffset(const RigidTransform& camera_from_body, std::span<const Match> matches) {
  Vector2d mean = Vector2d::Zero();
  for (const Match& match : matches)
    mean += (match.ray - (camera_from_body * match.point).hnormalized()) /
            static_cast<double>(matches.size());
  return mean;
}

// If one end of the light is where a lamp was, the other end is an LED that is passing it.
void SplitFromLamp(const FixedLights& lamps, const Lens& lens, BodyLight& light) {
  if (light.stray || light.half_split.isZero()) return;
  for (const double side : {-1, 1}) {
    const Vector2d end_px = side * lens.fx * light.half_split;
    if (!lamps.HasStrayNear(light.pixel + end_px, kLampAtEndShare * end_px.norm())) continue;
    light.ray -= side * light.half_split;
    light.half_split.setZero();
    light.split_from_lamp = true;
    return;
  }
}

}  // namespace

BodyTracker::BodyTracker(std::string id, std::span<const Vec3> leds, size_t cameras)
    : id_(std::move(id)),
      leds_(VectorsOf(leds)),
      cameras_(cameras),
      states_(cameras),
      search_(leds_) {
  radius_m_ = search_.length_m() / 2;
}

void BodyTracker::SetCamera(size_t camera, const Lens& lens, const RigidTransform& from_room) {
  cameras_.at(camera) = {lens, from_room};
  for (CameraState& state : states_) state.bias.setZero();
  track_.reset();
  last_tracked_.reset();
  last_proven_.reset();
}

const BodyFilter* BodyTracker::filter() const {
  const bool tracked =
      track_ && track_->frames_to_confirm == 0 && newest_ - track_->confirmed_at <= kTrackedFor;
  return tracked ? &track_->history.newest() : nullptr;
}

void BodyTracker::ReadLights(size_t camera, std::span<const Blob> blobs, Time time) {
  CameraState& state = states_[camera];
  const Lens& lens = cameras_[camera].lens;
  std::vector<BodyLight>& lights = cameras_[camera].lights;
  lights.clear();
  for (int i = 0; i < std::ssize(blobs) && lights.size() < kMaxLightsPerFrame; ++i) {
    const Blob& blob = blobs[i];
    if (const std::optional<Vector2d> ray = RayOf(lens, blob.x, blob.y))
      lights.push_back({.blob = i,
                        .pixel = {blob.x, blob.y},
                        .ray = *ray - state.bias,
                        .radius_px = std::sqrt(blob.area * std::numbers::inv_pi),
                        .half_split = HalfSplitOf(blob) / lens.fx});
  }
  state.frame_time = time;
  state.fixed_lights.OnFrame(lights, time);
  for (BodyLight& light : lights) SplitFromLamp(state.fixed_lights, lens, light);
  if (state.claims) state.claims->Mark(id_, lights, time);
}

std::span<const int> BodyTracker::OnFrame(size_t camera, std::span<const Blob> blobs, Time time) {
  ids_.assign(blobs.size(), -1);
  matches_.clear();
  newest_ = std::max(newest_, time);
  if (newest_ - time > kTrackedFor) return ids_;
  ReadLights(camera, blobs, time);
  if (track_ && newest_ - track_->confirmed_at > kDropAfter) track_.reset();
  const bool followed = track_ && Follow(camera, *track_, time);
  if (!followed && track_ && track_->frames_to_confirm > 0 && track_->last_camera == camera)
    track_.reset();

  if (followed && track_ ? IsDueForRecheck(camera, *track_, time)
                         : !track_ || time - track_->confirmed_at > kSearchAfter)
    Search(camera, time, followed);

  if (!track_ || filter() == nullptr) return ids_;
  const RigidTransform& pose = track_->history.newest().pose();
  last_tracked_ = {pose.rotation, time};
  if (track_->proven) {
    last_proven_ = {pose.origin, time};
  } else if (time - track_->found_at > kOrientationMemory) {
    last_proven_.reset();  // The body moves on, and a wrong pose could pass by its old place.
  }
  LearnLights(camera, *track_, time);
  for (const Match& match : matches_) {
    if (!IsMerged(match)) ids_[cameras_[camera].lights[match.blob].blob] = match.led;
  }
  return ids_;
}

bool BodyTracker::IsDueForRecheck(size_t camera, const Track& track, Time time) const {
  // A search starts from three separate lights, so it could miss the pose that is being followed.
  if (std::ranges::any_of(matches_, IsMerged)) return false;
  if (!track.proven) return true;
  const bool explains_all =
      leds_.size() > 3 && (matches_.size() == cameras_[camera].lights.size() ||
                           (matches_.size() == leds_.size() && track.has_moved));
  return !explains_all && time - states_[camera].searched_at > kRecheckInterval;
}

Vector2d BodyTracker::MatchNear(const BodyCamera& camera, const BodyFilter& filter) {
  const RigidTransform pose = camera.from_room * filter.pose();
  const double pixels_per_m = camera.lens.fx / std::max(pose.origin.norm(), radius_m_);
  const double gate_px =
      std::min(kMaxGatePx, kMinGatePx + kGateDeviations * filter.rotation_deviation() * radius_m_ *
                                            pixels_per_m);
  Associate(leds_, pose, camera, gate_px, matches_);
  const auto misfit = [&](std::span<const Match> matches) {
    const Vector2d mean = MeanOffset(pose, matches);
    double squares =
        Squared(gate_px / camera.lens.fx) * static_cast<double>(leds_.size() - matches.size());
    for (const Match& match : matches)
      squares += (match.ray - mean - (pose * match.point).hnormalized()).squaredNorm();
    return squares;
  };
  double least = misfit(matches_);
  if (least * Squared(camera.lens.fx) < Squared(kMinGatePx)) return MeanOffset(pose, matches_);

  // The prediction is far surer of the LEDs' layout than of their place, so each light in reach is
  // tried as each LED.
  const double reach = (kGateDeviations * filter.position_deviation() * pixels_per_m +
                        (cameras_.size() > 1 ? kMisplacementPx : gate_px)) /
                       camera.lens.fx;
  for (const Vector3d& led : std::span(leds_).first(std::min<size_t>(leds_.size(), 6))) {
    for (const BodyLight& light : camera.lights) {
      const Vector2d shift = light.ray - (pose * led).hnormalized();
      if (light.stray || !(shift.norm() < reach)) continue;
      Associate(leds_, pose, camera, gate_px, scratch_, shift);
      if (scratch_.size() < 3 || misfit(scratch_) >= least) continue;
      least = misfit(scratch_);
      matches_.swap(scratch_);
    }
  }
  return MeanOffset(pose, matches_);
}

// The first match needs a light within the shift, and each other one within its own error.
double BodyTracker::ChanceOfMatches(const BodyCamera& camera, const BodyFilter& filter) const {
  const RigidTransform pose = camera.from_room * filter.pose();
  const Vector2d shift = MeanOffset(pose, matches_);
  const double density = ClutterDensityOf(camera, matches_.size());
  const auto chance_within = [&](const Vector2d& offset) {
    return density * std::numbers::pi * Squared(1 + offset.norm() * camera.lens.fx);
  };
  double chance = Combinations(leds_.size(), matches_.size()) * chance_within(shift);
  for (size_t i = 1; i < matches_.size(); ++i)
    chance *= chance_within(matches_[i].ray - shift - (pose * matches_[i].point).hnormalized());
  return chance;
}

// Drops the matches that the others contradict.
std::optional<FilterHistory::Step> BodyTracker::Updated(size_t camera, const BodyFilter& filter) {
  const BodyCamera& view = cameras_[camera];
  double& noise_px = states_[camera].noise_px;
  for (int dropped = 0; !matches_.empty() && dropped <= kMaxDroppedMatches; ++dropped) {
    BodyFilter updated = filter;
    const double correction = updated.Update(view.from_room, matches_, noise_px / view.lens.fx);
    const RigidTransform pose = view.from_room * updated.pose();
    const auto error_px = [&](const Match& match) { return ErrorOf(pose, match) * view.lens.fx; };
    const auto worst = std::ranges::max_element(matches_, {}, error_px);
    const double limit_px =
        std::max(kMinResidualLimitPx +
                     kResidualLimitLengthShare * 2 * radius_m_ * view.lens.fx / pose.origin.norm(),
                 kGateDeviations * noise_px);
    if (!(correction < kMaxCorrection && error_px(*worst) < limit_px)) {
      matches_.erase(worst);
      continue;
    }
    double squares = 0;
    for (const Match& match : matches_) squares += match.weight * Squared(error_px(match));
    // The update has used up to six degrees of freedom.
    const double variance = squares / std::max(2.0, 2.0 * static_cast<double>(matches_.size()) - 6);
    noise_px = std::clamp(std::sqrt(std::lerp(Squared(noise_px), variance, kLearningRate)),
                          kNoisesPx.min, kNoisesPx.max);
    return FilterHistory::Step{updated, view.from_room, matches_, noise_px / view.lens.fx};
  }
  matches_.clear();
  return std::nullopt;
}

bool BodyTracker::Follow(size_t camera, Track& track, Time time) {
  const BodyCamera& view = cameras_[camera];
  const std::optional<BodyFilter> predicted = track.history.PredictedAt(time);
  if (!predicted) return false;
  const Vector2d shift = MatchNear(view, *predicted);
  const auto is_anothers = [&](const Match& match) {
    return view.lights[match.blob].claim > std::ssize(matches_);
  };
  std::optional<FilterHistory::Step> step = Updated(camera, *predicted);
  if (!step || std::ranges::any_of(matches_, is_anothers) ||
      ChanceOfMatches(view, *predicted) > kMaxChanceOfMatches) {
    matches_.clear();
    return false;
  }
  track.history.Add(*std::move(step));
  if (matches_.size() >= 3 && track.last_camera != camera && track.proven) {
    Vector2d& bias = states_[camera].bias;
    bias += kLearningRate * shift - kBiasDecay * bias;
  }
  if (matches_.size() >= 3) track.last_camera = camera;
  for (const Match& match : matches_)
    track.seen_at[match.led] = std::max(track.seen_at[match.led], time);
  const auto seen =
      std::ranges::count_if(track.seen_at, [&](Time at) { return time - at <= kConfirmingWindow; });
  // A new track must go on with as many LEDs as made it plausible.
  if (seen < 3 ||
      (track.frames_to_confirm > 0 && matches_.size() < std::min<size_t>(leds_.size(), 4)))
    return false;
  track.confirmed_at = std::max(track.confirmed_at, time);
  track.frames_to_confirm = std::max(0, track.frames_to_confirm - 1);
  track.proven |= leds_.size() > 3 && time - track.found_at > kProvenByTime;
  return true;
}

void BodyTracker::Search(size_t camera, Time time, bool followed) {
  states_[camera].searched_at = time;
  for (size_t other = 0; other < cameras_.size(); ++other) {
    if (time - states_[other].frame_time.value_or(time) > kTrackedFor)
      cameras_[other].lights.clear();
  }
  BodySearch::Scene scene = {cameras_, camera};
  if (!followed && last_tracked_ && time - last_tracked_->second < kOrientationMemory)
    scene.last_orientation = last_tracked_->first;
  if (last_proven_ && time - last_proven_->second < kPositionMemory)
    scene.last_position = last_proven_->first;
  const RigidTransform current =
      followed && track_ ? track_->history.newest().PoseAt(time) : RigidTransform();
  const double current_cost = followed ? search_.CostOf(scene, current) : HUGE_VAL;
  const BodySearch::Candidate* found = search_.Find(scene);
  if (found == nullptr) return;
  const bool proven = leds_.size() > 3
                          ? found->certain
                          : search_.lead() >= kProvingMargin && found->cost < kMaxProvingCost;
  if (followed && track_) {
    if (found->room_from_body.rotation.angularDistance(current.rotation) < kSamePoseAngle &&
        (found->room_from_body.origin - current.origin).norm() < radius_m_) {
      track_->proven |= proven;
      return;
    }
    // A track that this camera cannot judge rests on the others.
    if (current_cost == HUGE_VAL
            ? !found->certain
            : found->cost > current_cost - (track_->proven ? kReplacementMargin : kProvingMargin))
      return;
  } else if (track_ && track_->last_camera != camera && !found->certain &&
             time - track_->confirmed_at <= kTrackedFor &&
             (track_->frames_to_confirm == 0 || found->cost >= track_->found_cost)) {
    return;  // The camera that has the track may only be slower than this one.
  }
  matches_ = found->matches;
  std::optional<FilterHistory::Step> step = Updated(camera, {found->room_from_body, time});
  if (!step) return;
  track_ = Track{.history = FilterHistory(*std::move(step)),
                 .found_at = time,
                 .found_cost = found->cost,
                 .confirmed_at = time,
                 .frames_to_confirm = found->certain ? 0 : kFramesToConfirm,
                 .seen_at = std::vector<Time>(leds_.size()),
                 .last_camera = camera,
                 .proven = proven && found->certain};
}

void BodyTracker::LearnLights(size_t camera, Track& track, Time time) {
  CameraState& state = states_[camera];
  const std::vector<BodyLight>& lights = cameras_[camera].lights;
  if (state.claims) state.claims->Claim(id_, matches_, lights, time);
  const auto is_fixed = [&](const Match& match) { return lights[match.blob].fixed; };
  track.has_moved |= matches_.size() >= 3 && std::ranges::none_of(matches_, is_fixed);
  if (!track.has_moved) return;
  // No LED that went unmatched can be further than this from one that was matched.
  const double span =
      3 * radius_m_ / (cameras_[camera].from_room * track.history.newest().pose()).origin.norm();
  for (int i = 0; i < std::ssize(lights); ++i) {
    if (std::ranges::count(matches_, i, &Match::blob) > 0) {
      state.fixed_lights.MarkOwned(i);
    } else if (matches_.size() == leds_.size() ||
               (matches_.size() > 4 && (lights[i].ray - matches_[0].ray).norm() > span)) {
      state.fixed_lights.MarkUnowned(i);
    }
  }
}

}  // namespace blinktrack
