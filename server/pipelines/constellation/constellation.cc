#include "server/pipelines/constellation/constellation.h"

#include <algorithm>
#include <array>

namespace blinktrack {
namespace {

// LEDs are at least 25 mm apart. A blob is paired with one within the first distance of a guess,
// and within the second of a fit, both measured across the view at the head.
constexpr double kGuessGateM = 0.012;
constexpr double kFitGateM = 0.004;

// Cosines of the angle between an LED's normal and the way to the camera.
constexpr double kMayBeSeen = 0.0;
constexpr double kShouldBeSeen = 0.6;

// Four LEDs can be fitted to almost any four blobs, so they count only where they were expected.
constexpr int kMinToFollow = 4;
constexpr int kMinToFind = 7;
constexpr int kMinCodes = 5;
constexpr double kFewFitErrorPx = 0.5;
constexpr double kMaxFitErrorPx = 1;
// A new find must account for this share of the LEDs that should be seen.
constexpr double kMinShareFound = 0.5;

// A search tries this many pairs of blobs, as each pair of LEDs that lies the same way.
constexpr size_t kSearchPairs = 12;
constexpr double kSameDirection = 0.1;  // A sine.
constexpr double kMinHeadDistanceM = 0.15;
constexpr double kMaxHeadDistanceM = 5;

}  // namespace

void Constellation::SetModel(const LedModel& model) {
  leds_.clear();
  for (const LedModel::Led& led : model.leds)
    leds_.push_back({VectorOf(led.position), VectorOf(led.normal)});
}

void Constellation::Look(std::span<const Blob> blobs) {
  names_.assign(blobs.size(), kNoLed);
  seen_.clear();
  for (int blob = 0; blob < std::ssize(blobs); ++blob) {
    if (const auto ray = RayOf(lens_, blobs[blob].x, blobs[blob].y)) seen_.push_back({blob, *ray});
  }
}

std::optional<PnpResult> Constellation::Follow(const RigidTransform& expected) {
  return Settle(expected, kMinToFollow);
}

std::optional<PnpResult> Constellation::Search(const Quaterniond& orientation) {
  const size_t count = seen_.size();
  if (count < kMinToFind) return std::nullopt;
  Candidate best;
  // Blobs come from the top down, so these pairs are far apart and spread over the picture.
  for (size_t pair = 0; pair < std::min(kSearchPairs, count); ++pair) {
    const size_t first = (count / 4 + pair * std::max<size_t>(1, count / kSearchPairs)) % count;
    TryPair(seen_[first], seen_[(first + count / 3 + pair % 2) % count], orientation, best);
    if (4 * best.support > 3 * static_cast<int>(count)) break;
  }
  if (best.support < kMinToFind) return std::nullopt;
  return Settle({orientation, best.origin}, kMinToFind);
}

// Two LEDs on two rays give the head's place, once its orientation is known.
void Constellation::TryPair(const Seen& a, const Seen& b, const Quaterniond& orientation,
                            Candidate& best) {
  turned_.clear();
  for (const ModelLed& led : leds_) {
    if (-(orientation * led.normal).dot(a.ray.homogeneous()) > kMayBeSeen)
      turned_.push_back(orientation * led.point);
  }
  const Vector2d apart = b.ray - a.ray;
  for (const Vector3d& first : turned_) {
    for (const Vector3d& second : turned_) {
      // With the first LED at depth d, this is d times the rays' difference.
      const Vector2d across = (second - first).head<2>() - b.ray * (second - first).z();
      const double depth = across.dot(apart) / apart.squaredNorm();
      if (!(depth > kMinHeadDistanceM && depth < kMaxHeadDistanceM)) continue;
      if ((across - depth * apart).squaredNorm() > Squared(kSameDirection) * across.squaredNorm())
        continue;
      const Vector3d origin = a.ray.homogeneous().eval() * depth - first;
      const int support = Pair({orientation, origin}, kFitGateM);
      if (support > best.support) best = {support, origin};
    }
  }
}

std::optional<PnpResult> Constellation::Identify(std::span<const int> guesses) {
  matches_.clear();
  for (const auto& [blob, ray] : seen_) {
    const int led = guesses[blob];
    if (led != kNoLed) matches_.push_back({leds_[led].point, leds_[led].normal, ray, led, blob});
  }
  if (std::ssize(matches_) < kMinToFollow) return std::nullopt;
  const int guessed = static_cast<int>(matches_.size());
  const std::optional<PnpResult> fit = SolvePose(matches_, lens_.fx);
  if (!fit) return std::nullopt;
  // Codes and geometry that agree on every LED need no more to bear them out.
  const bool agreed = fit->inliers == guessed && guessed >= kMinCodes;
  return Settle(fit->camera_from_head, agreed ? kMinToFollow : kMinToFind);
}

void Constellation::Project(const RigidTransform& pose) {
  const Matrix3d rotation = pose.rotation.toRotationMatrix();
  projections_.clear();
  for (int led = 0; led < std::ssize(leds_); ++led) {
    const Vector3d point = rotation * leds_[led].point + pose.origin;
    const double towards = -(rotation * leds_[led].normal).dot(point);
    if (point.z() <= 0 || towards <= kMayBeSeen) continue;
    projections_.push_back({led, point.head<2>() / point.z(),
                            Squared(towards) > Squared(kShouldBeSeen) * point.squaredNorm()});
  }
}

// Gives each blob its nearest LED, and each LED to the nearest blob that wants it.
int Constellation::Pair(const RigidTransform& pose, double gate_m) {
  Project(pose);
  const double gate = Squared(gate_m / pose.origin.z());
  std::array<double, LedModel::kMaxLeds> nearest{};
  std::array<const Seen*, LedModel::kMaxLeds> owners{};
  for (const Seen& seen : seen_) {
    double least = gate;
    int led = kNoLed;
    for (const Projection& projection : projections_) {
      // An LED seen edge-on is often dark, so it yields to a clear one at a like distance.
      const double distance =
          (projection.ray - seen.ray).squaredNorm() * (projection.clear ? 1 : 1.5);
      led = distance < least ? projection.led : led;
      least = std::min(least, distance);
    }
    if (led == kNoLed || (owners[led] != nullptr && nearest[led] <= least)) continue;
    owners[led] = &seen;
    nearest[led] = least;
  }
  matches_.clear();
  for (int led = 0; led < std::ssize(leds_); ++led) {
    if (const Seen* seen = owners[led])
      matches_.push_back({leds_[led].point, leds_[led].normal, seen->ray, led, seen->blob});
  }
  return static_cast<int>(matches_.size());
}

// Pairs and fits twice: the first fit puts right the pairs that the guess got wrong.
std::optional<PnpResult> Constellation::Settle(RigidTransform pose, int fewest) {
  std::optional<PnpResult> fit;
  int paired = 0;
  for (const double gate_m : {kGuessGateM, kFitGateM}) {
    const int before = fit ? fit->inliers : 0;
    paired = std::max(paired, Pair(pose, gate_m));
    const bool unchanged = before == paired && before == std::ssize(matches_);
    if (!unchanged) fit = RefinePose(pose, matches_, lens_.fx);
    if (!fit) break;
    pose = fit->camera_from_head;
  }
  if (!fit) return std::nullopt;
  const auto expected =
      static_cast<double>(std::ranges::count(projections_, true, &Projection::clear));
  const bool few = fit->inliers < kMinToFind;
  if (fit->inliers < fewest || 2 * fit->inliers <= paired ||
      fit->error_px > (few ? kFewFitErrorPx : kMaxFitErrorPx) ||
      (fewest == kMinToFind && fit->inliers < kMinShareFound * expected)) {
    return std::nullopt;
  }
  // A centre too poor for the fit may still be plainly one LED's.
  std::ranges::fill(names_, kNoLed);
  for (const Match& match : matches_) names_[match.blob] = match.led;
  return fit;
}

}  // namespace blinktrack
