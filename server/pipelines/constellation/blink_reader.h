#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "server/pipelines/constellation/constellation.h"

namespace blinktrack {

// Reads the codes that LEDs blink.
//
// It follows each blob from frame to frame, and files its brightness by the phase that the headset
// reported. A dropped frame therefore leaves an older entry in place, and costs nothing. Bright
// and dim are told apart by each blob's own levels, since one LED's dim can outshine another's
// bright.
class BlinkReader {
 public:
  enum class Verdict : uint8_t { kUnsure, kAgrees, kDisagrees };

  void SetModel(const LedModel& model);
  void Forget() { tracks_.clear(); }

  // Takes a frame. `names` has the LED of each blob that geometry has named.
  void Read(std::span<const Blob> blobs, std::span<const int> names, std::optional<int> phase);
  // Notes names that were found after Read.
  void Rename(std::span<const int> names);

  // The LED whose code alone matches what is known of each blob's, even from a few frames.
  std::span<const int> Guesses();
  // The same for codes that were read whole and can be relied on without a pose.
  std::span<const int> SureNames();
  Verdict Check(int blob, int led) const;
  // Whether the blob has kept its name while it moved well across the picture.
  bool Travelled(int blob) const { return tracks_[track_of_[blob]].travelled; }

  // How many phases later the LEDs really are than reported, by the vote of them all.
  int slip() const { return slip_; }

 private:
  static constexpr int kPhases = LedModel::kPhases;
  static constexpr uint16_t kAllPhases = (1 << kPhases) - 1;

  struct Track {
    Vector2d place;
    Vector2d step = Vector2d::Zero();  // From the frame before.
    int led = kNoLed;
    Vector2d named_at = Vector2d::Zero();
    bool travelled = false;
    int unseen_frames = 0;
    std::array<float, kPhases> levels{};  // 0 where there is none.

    // By reported phase.
    uint16_t known = 0;
    uint16_t bright = 0;  // 0 unless the levels fall into two groups.
    bool level = false;   // They are all alike.

    int decoded = kNoLed;
    int decoded_frames = 0;
  };
  struct Nearest {
    int led = kNoLed;  // Unless two codes are equally near.
    int distance = kPhases;
  };

  void Associate(std::span<const Blob> blobs, std::span<const int> names);
  Vector2d CommonShift(std::span<const Blob> blobs) const;
  static void Classify(Track& track);
  void Vote();
  Nearest NearestCode(uint16_t bits, uint16_t known) const;
  Nearest Decode(const Track& track, int slip) const;
  std::span<const int> WithoutTwins();

  std::vector<uint16_t> codes_;
  std::array<Nearest, 1 << kPhases> nearest_{};  // For every whole word.
  std::vector<Track> tracks_;
  std::vector<int> track_of_;  // By blob.
  std::vector<int> result_;
  int slip_ = 0;
};

}  // namespace blinktrack
