// Associates one frame's blobs with a headset's LEDs by geometry. Follow, Search and Identify each
// return a pose with enough inliers, or nothing.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "server/pipelines/core/samples.h"
#include "server/pipelines/geometry/pnp.h"

namespace blinktrack {

inline constexpr int kNoLed = -1;

class Constellation {
 public:
  void SetModel(const LedModel& model);
  void SetLens(const Lens& lens) { lens_ = lens; }

  // Starts a frame.
  void SetBlobs(std::span<const Blob> blobs);

  // Starts from a pose that is right to within about half the LEDs' spacing.
  std::optional<PnpResult> Follow(const RigidTransform& expected);
  // Starts from the orientation alone, and searches for the position.
  std::optional<PnpResult> Search(const Quaterniond& orientation);
  // Starts from guesses of some blobs' LEDs, which may be partly wrong.
  std::optional<PnpResult> Identify(std::span<const int> guesses);

  // Each blob's LED in the latest fit. No two are the same.
  std::span<const int> ids() const { return ids_; }

 private:
  struct ModelLed {
    Vector3d point;
    Vector3d normal;
  };
  struct Projection {
    int led;
    Vector2d ray;
    bool clear;  // The LED faces the camera squarely enough that it should be seen.
  };
  struct BlobRay {
    int blob;
    Vector2d ray;
  };
  struct Candidate {
    int support = 0;
    Vector3d origin = Vector3d::Zero();
  };

  void Project(const RigidTransform& pose);
  int Associate(const RigidTransform& pose, double gate_m);
  std::optional<PnpResult> AssociateAndFit(RigidTransform pose, int min_inliers);
  void TryPair(const BlobRay& a, const BlobRay& b, const Quaterniond& orientation, Candidate& best);

  std::vector<ModelLed> leds_;
  Lens lens_;
  std::vector<BlobRay> rays_;
  std::vector<int> ids_;

  // Scratch buffers, kept so that a frame allocates nothing.
  std::vector<Projection> projections_;
  std::vector<Match> matches_;
  std::vector<Vector3d> rotated_;
};

}  // namespace blinktrack
