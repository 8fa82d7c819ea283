// Identifies the LEDs in each frame and fits a pose to them. IDs are acquired from the blink codes,
// tracked by projecting the LED model, and verified against the codes.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include <bitset>
#include "server/pipelines/constellation/blink_reader.h"
#include "server/pipelines/constellation/constellation.h"

namespace blinktrack {

class LedTracker {
 public:
  void SetModel(const LedModel& model);
  void SetLens(const Lens& lens) { constellation_.SetLens(lens); }

  // `expected` is the pose that the IMU predicts, if any.
  std::optional<PnpResult> Track(std::span<const Blob> blobs, std::optional<int> phase,
                                 const std::optional<RigidTransform>& expected);

  // Drops the tracks and the last pose, as after a gap in the frames.
  void Reset();

  // One for each blob of the latest frame.
  std::span<const Led> leds() const { return leds_; }

  // Whether many codes are decoded and yet no pose fits them.
  bool codes_fit_no_pose() const;
  // Whether frames are lost so regularly that at least half of the blink phases are never seen.
  bool misses_phases() const { return misses_phases_; }

 private:
  void CountPhase(int phase);
  void ChooseBlobs(std::span<const Blob> blobs);
  std::optional<PnpResult> FindByGeometry(const std::optional<RigidTransform>& expected);
  bool AssignIdsFromFit();

  Constellation constellation_;
  BlinkReader reader_;
  std::optional<RigidTransform> previous_;
  int contradicted_frames_ = 0;
  int unfitted_frames_ = 0;
  std::bitset<LedModel::kPhases> phases_seen_;
  int phases_counted_ = 0;
  bool misses_phases_ = false;

  std::vector<Led> leds_;
  std::vector<int> chosen_;  // The blobs that are processed, as indices into `leds_`.
  std::vector<Blob> blobs_;
};

}  // namespace blinktrack
