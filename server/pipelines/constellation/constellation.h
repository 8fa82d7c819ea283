#pragma once

#include <optional>
#include <span>
#include <vector>

#include "server/pipelines/core/samples.h"
#include "server/pipelines/geometry/pnp.h"

namespace blinktrack {

inline constexpr int kNoLed = -1;

// Finds a headset's LEDs among one frame's blobs by their geometry. Each way of looking gives a
// fit that enough LEDs bear out, or nothing.
class Constellation {
 public:
  void SetModel(const LedModel& model);
  void SetLens(const Lens& lens) { lens_ = lens; }

  // Starts a frame.
  void Look(std::span<const Blob> blobs);

  // From a pose that is right to within about half the LEDs' spacing.
  std::optional<PnpResult> Follow(const RigidTransform& expected);
  // From the orientation alone, wherever the head is.
  std::optional<PnpResult> Search(const Quaterniond& orientation);
  // From a guess of some blobs' LEDs, which may be partly wrong.
  std::optional<PnpResult> Identify(std::span<const int> guesses);

  // Each blob's LED in the latest fit. No two are the same.
  std::span<const int> names() const { return names_; }

 private:
  struct ModelLed {
    Vector3d point;
    Vector3d normal;
  };
  struct Projection {
    int led;
    Vector2d ray;
    bool clear;  // It faces the camera so well that it should be seen.
  };
  struct Seen {
    int blob;
    Vector2d ray;
  };
  struct Candidate {
    int support = 0;
    Vector3d origin = Vector3d::Zero();
  };

  void Project(const RigidTransform& pose);
  int Pair(const RigidTransform& pose, double gate_m);
  std::optional<PnpResult> Settle(RigidTransform pose, int fewest);
  void TryPair(const Seen& a, const Seen& b, const Quaterniond& orientation, Candidate& best);

  std::vector<ModelLed> leds_;
  Lens lens_;
  std::vector<Seen> seen_;
  std::vector<int> names_;

  // Members only so that a frame allocates nothing.
  std::vector<Projection> projections_;
  std::vector<Match> matches_;
  std::vector<Vector3d> turned_;
};

}  // namespace blinktrack
