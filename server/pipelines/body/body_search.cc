#include "server/pipelines/body/body_search.h"

#include <algorithm>

#include "server/pipelines/body/association.h"

namespace blinktrack {
namespace {

// P3P solutions for each call. They take about a millisecond.
constexpr size_t kMaxSolutions = 1600;
constexpr size_t kMaxSearchedLights = 64;
// Among more points than this, a triple is made only of a point and two of its nearest neighbours.
constexpr size_t kMaxPointsForAllTriples = 7;
constexpr size_t kNeighbours = 4;
constexpr Range kDistancesM = {0.15, 10};

// An LED may be this far from its light, plus this share of the body's length in the picture, which
// allows for a body that was measured with a ruler.
constexpr double kGatePx = 1.5;
constexpr double kGateLengthShare = 0.025;
constexpr double kDeviationsInGate = 7;
constexpr double kMaxRmsDeviations = 2.5;
constexpr double kOtherCameraGatePx = 8;  // Its frame is from another moment.
constexpr double kMaxRadiusRatio = 3;
constexpr double kMinExplainedShare = 0.55;

// The terms of a candidate's cost.
constexpr double kMatchReward = 5;
constexpr double kOtherCameraReward = 1.5;
constexpr double kFixedLightCost = 2;
constexpr double kUprightDeviation = 35 * kDegree;
constexpr double kLastOrientationDeviation = 20 * kDegree;
// With more than three LEDs, the expected orientation only breaks ties.
constexpr double kMaxOrientationCost = 4;
constexpr double kMaxUncertainTurn = 75 * kDegree;
constexpr double kLastPositionDeviationM = 0.08;
constexpr double kMaxPositionCost = 2;
// Unrelated lights make a large triangle more often than a small one, so three LEDs are doubted if
// they would be nearer than this.
constexpr double kUsualLeastDistanceM = 0.6;
constexpr double kNearnessCost = 4;
// Limits on how many poses as good a search would find among lights that are not the body's.
constexpr double kMaxChanceToBeCertain = 1e-4;
constexpr double kMaxChanceAtAnyTurn = 0.05;
constexpr double kMaxChanceToBePlausible = 30;
constexpr size_t kMatchesForCertainty = 5;
constexpr size_t kMatchesToStop = 7;

// Triples of the points, from the most compact. Points with a higher rank come later.
std::vector<std::array<int, 3>> CompactTriples(const std::vector<Vector3d>& points,
                                               const std::vector<int>& ranks) {
  const auto apart = [&](int i, int j) {
    return (points[i] - points[j]).norm() * (1 + 4 * (ranks[i] + ranks[j]));
  };
  const size_t neighbours =
      points.size() <= kMaxPointsForAllTriples ? points.size() - 1 : kNeighbours;
  std::vector<std::pair<double, std::array<int, 3>>> sized;
  std::vector<std::pair<double, int>> nearest;
  for (int i = 0; i < std::ssize(points); ++i) {
    nearest.clear();
    for (int j = 0; j < std::ssize(points); ++j) {
      if (j != i) nearest.emplace_back(apart(i, j), j);
    }
    std::ranges::partial_sort(nearest, nearest.begin() + static_cast<ptrdiff_t>(neighbours));
    for (size_t pair = 0; pair < neighbours * neighbours; ++pair) {
      if (pair / neighbours >= pair % neighbours) continue;
      std::array triple = {i, nearest[pair / neighbours].second, nearest[pair % neighbours].second};
      std::ranges::sort(triple);
      const auto [a, b, c] = triple;
      sized.emplace_back(apart(a, b) + apart(b, c) + apart(a, c), triple);
    }
  }
  std::ranges::sort(sized);
  std::vector<std::array<int, 3>> triples;
  for (const auto& [size, triple] : sized) {
    if (triples.empty() || triples.back() != triple) triples.push_back(triple);
  }
  return triples;
}

// The angle from the expected orientation, and its standard deviation.
std::pair<double, double> TurnFromExpected(const BodySearch::Scene& scene,
                                           const Quaterniond& orientation) {
  if (scene.last_orientation)
    return {orientation.angularDistance(*scene.last_orientation), kLastOrientationDeviation};
  return {orientation.angularDistance(Quaterniond::Identity()), kUprightDeviation};
}

}  // namespace

BodySearch::BodySearch(std::vector<Vector3d> leds)
    : leds_(std::move(leds)),
      min_matches_(std::min(leds_.size(), std::max<size_t>(4, leds_.size() / 3))) {
  for (const Vector3d& a : leds_) {
    for (const Vector3d& b : leds_) length_m_ = std::max(length_m_, (a - b).norm());
  }
  for (Triple triple : CompactTriples(leds_, std::vector<int>(leds_.size()))) {
    if ((leds_[triple[1]] - leds_[triple[0]])
            .cross(leds_[triple[2]] - leds_[triple[0]])
            .isZero(1e-6))
      continue;
    for (bool more = true; more; more = std::ranges::next_permutation(triple).found)
      led_triples_.push_back(triple);
  }
}

double BodySearch::GatePx(const BodyCamera& camera, double distance_m) const {
  return kGatePx + kGateLengthShare * length_m_ * camera.lens.fx / distance_m;
}

const BodySearch::Candidate* BodySearch::Find(const Scene& scene) {
  const BodyCamera& camera = scene.cameras[scene.camera];
  std::vector<int> usable;
  for (const bool fixed : {false, true}) {
    for (int i = 0; i < std::ssize(camera.lights) && usable.size() < kMaxSearchedLights; ++i) {
      const BodyLight& light = camera.lights[i];
      if (light.fixed == fixed && !light.stray && light.claim < std::ssize(leds_))
        usable.push_back(i);
    }
  }
  if (usable.size() < min_matches_ || led_triples_.empty()) return nullptr;
  std::vector<Vector3d> points;
  std::vector<int> ranks;
  for (const int i : usable) {
    points.emplace_back(camera.lights[i].ray.homogeneous());
    ranks.push_back(camera.lights[i].fixed || camera.lights[i].claim > 0 ? 1 : 0);
  }
  const std::vector<Triple> triples = CompactTriples(points, ranks);

  // Half of the work goes to the most compact triples, and half goes round the others.
  const size_t budget = std::max<size_t>(2, kMaxSolutions / led_triples_.size());
  best_.cost = second_cost_ = HUGE_VAL;
  best_.certain = false;
  for (size_t tried = 0; tried < std::min(budget, triples.size()); ++tried) {
    const bool in_turn = tried >= budget / 2 && triples.size() > budget;
    const Triple& triple =
        triples[in_turn ? budget / 2 + next_untried_++ % (triples.size() - budget / 2) : tried];
    TryTriple(scene, {usable[triple[0]], usable[triple[1]], usable[triple[2]]});
    if (best_.certain &&
        best_.matches.size() >= std::clamp(leds_.size(), kMatchesForCertainty, kMatchesToStop))
      break;
  }
  return best_.cost < HUGE_VAL ? &best_ : nullptr;
}

void BodySearch::TryTriple(const Scene& scene, const Triple& lights) {
  const BodyCamera& camera = scene.cameras[scene.camera];
  Triangle bearings;
  for (size_t i = 0; i < bearings.size(); ++i)
    bearings.at(i) = camera.lights[lights.at(i)].ray.homogeneous().normalized();
  std::array<P3pSolution, 4> storage;
  for (const Triple& leds : led_triples_) {
    for (const P3pSolution& pose :
         SolveP3p({leds_[leds[0]], leds_[leds[1]], leds_[leds[2]]}, bearings, storage)) {
      if (!(pose.origin.z() > kDistancesM.min && pose.origin.z() < kDistancesM.max) ||
          !HasEnoughSupport(camera, pose, leds, lights))
        continue;
      const RigidTransform transform = pose.transform();
      if (leds_.size() == 3 &&
          TurnFromExpected(scene, camera.from_room.rotation.conjugate() * transform.rotation)
                  .first > kMaxUncertainTurn)
        continue;
      Evaluate(scene, transform);
      if (!trial_.plausible) continue;
      if (trial_.cost < best_.cost) std::swap(best_, trial_);
      second_cost_ = std::min(second_cost_, trial_.cost);
    }
  }
}

// A quick test that nearly every wrong pose fails.
bool BodySearch::HasEnoughSupport(const BodyCamera& camera, const P3pSolution& pose,
                                  const Triple& leds, const Triple& lights) const {
  const double gate = Squared(GatePx(camera, pose.origin.z()) / camera.lens.fx);
  // It must come within one match of the best so far.
  const size_t wanted = std::max(
      min_matches_,
      best_.cost < HUGE_VAL ? std::min(best_.matches.size(), kMatchesForCertainty) - 1 : 0);
  size_t matched = 3;
  for (int led = 0; led < std::ssize(leds_) && matched < wanted; ++led) {
    if (led == leds[0] || led == leds[1] || led == leds[2]) continue;
    const Vector2d ray = (pose.rotation * leds_[led] + pose.origin).hnormalized();
    for (int i = 0; i < std::ssize(camera.lights); ++i) {
      if ((camera.lights[i].ray - ray).squaredNorm() >= gate || std::ranges::count(lights, i) > 0)
        continue;
      ++matched;
      break;
    }
  }
  return matched >= wanted;
}

void BodySearch::Evaluate(const Scene& scene, RigidTransform camera_from_body) {
  const BodyCamera& camera = scene.cameras[scene.camera];
  std::vector<Match>& matches = trial_.matches;
  trial_.cost = HUGE_VAL;
  trial_.plausible = false;
  const double gate_px = GatePx(camera, camera_from_body.origin.norm());
  // Each refinement may bring further LEDs within the gate.
  for (size_t known = 0; true; known = matches.size()) {
    Associate(leds_, camera_from_body, camera, gate_px, matches);
    if (matches.size() < 3) return;
    if (matches.size() == known || matches.size() == 3) break;
    if (matches.size() < known || !GaussNewton(camera_from_body, matches, HUGE_VAL)) return;
  }
  trial_.room_from_body = camera.from_room.Inverse() * camera_from_body;

  const auto count = static_cast<double>(matches.size());
  double squares = 0;
  int fixed = 0;
  int claim = 0;
  Range radii = {HUGE_VAL, 0};
  for (const Match& match : matches) {
    const BodyLight& light = camera.lights[match.blob];
    squares +=
        Squared(ErrorOf(camera_from_body, match) * camera.lens.fx * kDeviationsInGate / gate_px);
    fixed += light.fixed ? 1 : 0;
    claim = std::max(claim, light.claim);
    radii = {std::min(radii.min, light.radius_px), std::max(radii.max, light.radius_px)};
  }
  trial_.cost =
      squares / 2 - kMatchReward * (count - 3) + kFixedLightCost * fixed + PriorCostOfTrial(scene);

  const bool alone = std::ranges::count_if(camera.lights, [](const BodyLight& light) {
                       return !light.stray && light.claim == 0;
                     }) == std::ssize(matches);
  const double chance =
      count > 3
          ? ChanceOfTrial(camera, std::sqrt(squares / (count - 3)) * gate_px / kDeviationsInGate)
          : 1;
  // Three LEDs fit several poses, and another camera's next frame tells which is right.
  trial_.certain = chance < kMaxChanceToBeCertain || (alone && matches.size() == leds_.size() &&
                                                      (count > 3 || scene.cameras.size() == 1));
  const bool likely =
      chance < kMaxChanceToBePlausible && (fixed == 0 || alone) &&
      radii.max < kMaxRadiusRatio * radii.min &&
      TurnFromExpected(scene, trial_.room_from_body.rotation).first < kMaxUncertainTurn;
  trial_.plausible =
      matches.size() >= min_matches_ && claim < count &&
      squares < Squared(kMaxRmsDeviations) * count &&
      (trial_.certain || likely ||
       (chance < kMaxChanceAtAnyTurn && (fixed == 0 || matches.size() == leds_.size())));
}

// Any three lights fit, and each further LED meets a light by chance as often as lights are dense.
// A wrong pose can use the body's own lights, so that is the density among those.
double BodySearch::ChanceOfTrial(const BodyCamera& camera, double rms_px) const {
  constexpr double kMinErrorPx = 0.1;
  // Refining a pose spreads a light's error over the others, which widens the area where it fits.
  constexpr double kRefinementFactor = 8;
  const size_t count = trial_.matches.size();
  Eigen::AlignedBox2d box;
  for (const Match& match : trial_.matches) box.extend(camera.lights[match.blob].pixel);
  const auto inside = std::ranges::count_if(
      camera.lights, [&](const BodyLight& light) { return box.contains(light.pixel); });
  const double density =
      std::max(ClutterDensityOf(camera, count),
               static_cast<double>(inside - 3) / (1 + box.sizes().squaredNorm()));
  const double each =
      kRefinementFactor * density * std::numbers::pi * (Squared(rms_px) + Squared(kMinErrorPx));
  const double poses =
      std::min<double>(kMaxSolutions, Combinations(camera.lights.size(), 3) *
                                          static_cast<double>(led_triples_.size()));
  // A true pose explains most of the lights among its own.
  if (static_cast<double>(count) < kMinExplainedShare * static_cast<double>(inside))
    return HUGE_VAL;
  return poses * Combinations(leds_.size() - 3, count - 3) * std::pow(each, count - 3);
}

double BodySearch::PriorCostOfTrial(const Scene& scene) {
  const RigidTransform& pose = trial_.room_from_body;
  const auto [turn, deviation] = TurnFromExpected(scene, pose.rotation);
  double cost = std::min(Squared(turn / deviation) / 2,
                         trial_.matches.size() > 3 ? kMaxOrientationCost : HUGE_VAL);
  if (trial_.matches.size() == 3) {
    const double distance_m = (scene.cameras[scene.camera].from_room * pose).origin.norm();
    cost += kNearnessCost * std::max(0.0, std::log(kUsualLeastDistanceM / distance_m));
  }
  if (scene.last_position)
    cost += std::min(kMaxPositionCost, (pose.origin - *scene.last_position).squaredNorm() /
                                           (2 * Squared(kLastPositionDeviationM)));
  for (const BodyCamera& other : scene.cameras) {
    if (&other == &scene.cameras[scene.camera]) continue;
    Associate(leds_, other.from_room * pose, other, kOtherCameraGatePx, other_matches_);
    cost -= kOtherCameraReward * static_cast<double>(other_matches_.size());
  }
  return cost;
}

double BodySearch::CostOf(const Scene& scene, const RigidTransform& room_from_body) {
  Evaluate(scene, scene.cameras[scene.camera].from_room * room_from_body);
  return trial_.cost;
}

}  // namespace blinktrack
