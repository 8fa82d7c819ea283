// Finds a body among one camera's lights, with no pose to start from: it tries triples of lights as
// triples of LEDs, and ranks the poses by how well they explain the rest.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "server/pipelines/body/body_camera.h"
#include "server/pipelines/geometry/p3p.h"

namespace blinktrack {

class BodySearch {
 public:
  struct Scene {
    std::span<const BodyCamera> cameras;
    size_t camera = 0;  // The one to search. The others' lights can only support a pose.
    // In the room, if the body was seen a moment ago. Otherwise it is expected upright and facing
    // the wall.
    std::optional<Quaterniond> last_orientation;
    std::optional<Vector3d> last_position;  // If it was surely there a few seconds ago or less.
  };

  struct Candidate {
    RigidTransform room_from_body;
    std::vector<Match> matches;
    double cost = HUGE_VAL;  // Roughly a negative log likelihood.
    bool plausible = false;  // It is good enough to start tracking from.
    bool certain = false;    // It needs no further frame to confirm it.
  };

  explicit BodySearch(std::vector<Vector3d> leds);

  // The best plausible pose, or null. The work is bounded, and what it leaves untried is tried by
  // later calls. The result is valid until the next call.
  const Candidate* Find(const Scene& scene);
  // How much more the second best pose of the last Find cost.
  double lead() const { return second_cost_ - best_.cost; }
  // The cost of a pose that is known roughly.
  double CostOf(const Scene& scene, const RigidTransform& room_from_body);
  // The distance between the two LEDs that are furthest apart.
  double length_m() const { return length_m_; }

 private:
  using Triple = std::array<int, 3>;

  void TryTriple(const Scene& scene, const Triple& lights);
  bool HasEnoughSupport(const BodyCamera& camera, const P3pSolution& pose, const Triple& leds,
                        const Triple& lights) const;
  // Fills `trial_`.
  void Evaluate(const Scene& scene, RigidTransform camera_from_body);
  double ChanceOfTrial(const BodyCamera& camera, double rms_px) const;
  double PriorCostOfTrial(const Scene& scene);
  double GatePx(const BodyCamera& camera, double distance_m) const;

  std::vector<Vector3d> leds_;
  double length_m_ = 0;
  size_t min_matches_;
  std::vector<Triple> led_triples_;  // In every order.
  size_t next_untried_ = 0;
  Candidate trial_;
  Candidate best_;
  double second_cost_ = HUGE_VAL;
  std::vector<Match> other_matches_;
};

}  // namespace blinktrack
