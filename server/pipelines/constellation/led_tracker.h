#pragma once

#include <optional>
#include <span>
#include <vector>

#include "server/pipelines/constellation/blink_reader.h"
#include "server/pipelines/constellation/constellation.h"

namespace blinktrack {

// Names the LEDs in each frame and fits a pose to them. They are found by their codes, kept by
// projection, and checked by their codes.
class LedTracker {
 public:
  void SetModel(const LedModel& model);
  void SetLens(const Lens& lens) { constellation_.SetLens(lens); }

  // `expected` is where the IMU puts the head, if that is known.
  std::optional<PnpResult> Track(std::span<const Blob> blobs, std::optional<int> phase,
                                 const std::optional<RigidTransform>& expected);

  // The next frame has nothing to do with the last.
  void Forget();

  // One for each blob of the latest frame.
  std::span<const Led> leds() const { return leds_; }

  // The codes are read well, and yet no pose fits them.
  bool codes_fit_no_pose() const;

 private:
  void ChooseBlobs(std::span<const Blob> blobs);
  std::optional<PnpResult> FindByGeometry(const std::optional<RigidTransform>& expected);
  bool NameByFit();

  Constellation constellation_;
  BlinkReader reader_;
  std::optional<RigidTransform> previous_;
  int contradicted_frames_ = 0;
  int unfitted_frames_ = 0;

  std::vector<Led> leds_;
  std::vector<int> chosen_;  // The blobs that are looked at, as places in `leds_`.
  std::vector<Blob> blobs_;
};

}  // namespace blinktrack
