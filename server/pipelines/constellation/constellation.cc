#include "server/pipelines/constellation/constellation.h"

#include <algorithm>
#include <array>

namespace blinktrack {
namespace {

// Association gates around a guessed pose and a fitted pose, measured across the view at the head's
// depth. LEDs are at least 25 mm apart.
constexpr double kGuessGateM = 0.012;
constexpr double kFitGateM = 0.004;

// Cosines of the angle between an LED's normal and the direction to the camera.
constexpr double kMinVisibleCosine = 0.0;
constexpr double kMinClearCosine = 0.6;

// Four LEDs can be fitted to almost any four blobs, so four suffice only near a predicted pose.
constexpr int kMinInliersToFollow = 4;
constexpr int kMinInliersToAcquire = 7;
constexpr int kMinCodes = 5;
constexpr double kMaxSparseFitErrorPx = 0.5;
constexpr double kMaxFitErrorPx = 1;
// Reacquisition must match this share of the LEDs that should be seen.
constexpr double kMinShareFound = 0.5;

// Search tries this many pairs of blobs, each against every pair of LEDs in the same direction.
constexpr size_t kSearchPairs = 12;
constexpr double kMaxDirectionError = 0.1;  // The sine of the largest angle between the pairs.
constexpr double kMinHeadDistanceM = 0.15;
constexpr double kMaxHeadDistanceM = 5;

}  // namespace

void Constellation::SetModel(const LedModel& model) {
  leds_.clear();
  for (const LedModel::Led& led : model.leds)
    leds_.push_back({VectorOf(led.position), VectorOf(led.normal)});
}

void Constellation::SetBlobs(std::span<const Blob> blobs) {
  ids_.assign(blobs.size(), kNoLed);
  rays_.clear();
  for (int blob = 0; blob < std::ssize(blobs); ++blob) {
    if (const auto ray = RayOf(lens_, blobs[blob].x, blobs[blob].y)) rays_.push_back({blob, *ray});
  }
}

std::optional<PnpResult> Constellation::Follow(const RigidTransform& expected) {
  return AssociateAndFit(expected, kMinInliersToFollow);
}

std::optional<PnpResult> Constellation::Search(const Quaterniond& orientation) {
  const size_t count = rays_.size();
  if (count < kMinInliersToAcquire) return std::nullopt;
  Candidate best;
  // Blobs come from the top down, so these pairs are far apart and spread over the picture.
  for (size_t pair = 0; pair < std::min(kSearchPairs, count); ++pair) {
    const size_t first = (count / 4 + pair * std::max<size_t>(1, count / kSearchPairs)) % count;
    TryPair(rays_[first], rays_[(first + count / 3 + pair % 2) % count], orientation, best);
    if (4 * best.support > 3 * static_cast<int>(count)) break;
  }
  if (best.support < kMinInliersToAcquire) return std::nullopt;
  return AssociateAndFit({orientation, best.origin}, kMinInliersToAcquire);
}

// With the orientation known, two LEDs on two rays determine the head's position.
void Constellation::TryPair(const BlobRay& a, const BlobRay& b, const Quaterniond& orientation,
                            Candidate& best) {
  rotated_.clear();
  for (const ModelLed& led : leds_) {
    if (-(orientation * led.normal).dot(a.ray.homogeneous()) > kMinVisibleCosine)
      rotated_.push_back(orientation * led.point);
  }
  const Vector2d apart = b.ray - a.ray;
  for (const Vector3d& first : rotated_) {
    for (const Vector3d& second : rotated_) {
      // With the first LED at depth d, this is d times the rays' difference.
      const Vector2d across = (second - first).head<2>() - b.ray * (second - first).z();
      const double depth = across.dot(apart) / apart.squaredNorm();
      if (!(depth > kMinHeadDistanceM && depth < kMaxHeadDistanceM)) continue;
      if ((across - depth * apart).squaredNorm() >
          Squared(kMaxDirectionError) * across.squaredNorm())
        continue;
      const Vector3d origin = a.ray.homogeneous().eval() * depth - first;
      const int support = Associate({orientation, origin}, kFitGateM);
      if (support > best.support) best = {support, origin};
    }
  }
}

std::optional<PnpResult> Constellation::Identify(std::span<const int> guesses) {
  matches_.clear();
  for (const auto& [blob, ray] : rays_) {
    const int led = guesses[blob];
    if (led != kNoLed) matches_.push_back({leds_[led].point, leds_[led].normal, ray, led, blob});
  }
  if (std::ssize(matches_) < kMinInliersToFollow) return std::nullopt;
  const int guessed = static_cast<int>(matches_.size());
  const std::optional<PnpResult> fit = SolvePose(matches_, lens_.fx);
  if (!fit) return std::nullopt;
  // Fewer inliers are needed if the codes and the geometry agree on every LED.
  const bool agreed = fit->inliers == guessed && guessed >= kMinCodes;
  return AssociateAndFit(fit->camera_from_head,
                         agreed ? kMinInliersToFollow : kMinInliersToAcquire);
}

void Constellation::Project(const RigidTransform& pose) {
  const Matrix3d rotation = pose.rotation.toRotationMatrix();
  projections_.clear();
  for (int led = 0; led < std::ssize(leds_); ++led) {
    const Vector3d point = rotation * leds_[led].point + pose.origin;
    const double towards = -(rotation * leds_[led].normal).dot(point);
    if (point.z() <= 0 || towards <= kMinVisibleCosine) continue;
    projections_.push_back({led, point.head<2>() / point.z(),
                            Squared(towards) > Squared(kMinClearCosine) * point.squaredNorm()});
  }
}

// Nearest-neighbour association within the gate. An LED goes to the nearest blob that chose it.
int Constellation::Associate(const RigidTransform& pose, double gate_m) {
  Project(pose);
  const double gate = Squared(gate_m / pose.origin.z());
  std::array<double, LedModel::kMaxLeds> nearest{};
  std::array<const BlobRay*, LedModel::kMaxLeds> owners{};
  for (const BlobRay& seen : rays_) {
    double least = gate;
    int led = kNoLed;
    for (const Projection& projection : projections_) {
      // An LED seen edge-on is often dark, so a penalty favours one that faces the camera.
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
    if (const BlobRay* seen = owners[led])
      matches_.push_back({leds_[led].point, leds_[led].normal, seen->ray, led, seen->blob});
  }
  return static_cast<int>(matches_.size());
}

// Associates and fits twice, so that the first fit corrects the guess's wrong associations.
std::optional<PnpResult> Constellation::AssociateAndFit(RigidTransform pose, int min_inliers) {
  std::optional<PnpResult> fit;
  int paired = 0;
  for (const double gate_m : {kGuessGateM, kFitGateM}) {
    const int before = fit ? fit->inliers : 0;
    paired = std::max(paired, Associate(pose, gate_m));
    const bool unchanged = before == paired && before == std::ssize(matches_);
    if (!unchanged) fit = RefinePose(pose, matches_, lens_.fx);
    if (!fit) break;
    pose = fit->camera_from_head;
  }
  if (!fit) return std::nullopt;
  const auto expected =
      static_cast<double>(std::ranges::count(projections_, true, &Projection::clear));
  const bool few = fit->inliers < kMinInliersToAcquire;
  if (fit->inliers < min_inliers || 2 * fit->inliers <= paired ||
      fit->error_px > (few ? kMaxSparseFitErrorPx : kMaxFitErrorPx) ||
      (min_inliers == kMinInliersToAcquire && fit->inliers < kMinShareFound * expected)) {
    return std::nullopt;
  }
  // Outliers get IDs too: a centroid too noisy for the fit may still clearly be one LED's.
  std::ranges::fill(ids_, kNoLed);
  for (const Match& match : matches_) ids_[match.blob] = match.led;
  return fit;
}

}  // namespace blinktrack
