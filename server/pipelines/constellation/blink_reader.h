// Identifies LEDs by decoding the codes that they blink.
//
// Tracks each blob from frame to frame, and stores its brightness under the phase that the headset
// reported, so a dropped frame only leaves an older entry in place. Each blob has its own threshold
// between bright and dim, since one LED's dim can outshine another's bright.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "server/pipelines/constellation/constellation.h"

namespace blinktrack {

class BlinkReader {
 public:
  enum class Verdict : uint8_t { kUnsure, kAgrees, kDisagrees };

  void SetModel(const LedModel& model);
  void Reset() { tracks_.clear(); }

  // Takes a frame. `ids` has each blob's LED as identified by geometry, or kNoLed.
  void Read(std::span<const Blob> blobs, std::span<const int> ids, std::optional<int> phase);
  // Records IDs that were found after Read.
  void SetIds(std::span<const int> ids);

  // For each blob, the only LED whose code matches the bits read so far, even if they are few.
  std::span<const int> Guesses();
  // For each blob, the LED whose whole code was read, reliably enough to use without a pose.
  std::span<const int> ConfirmedIds();
  Verdict Check(int blob, int led) const;
  // Whether the blob has kept its ID while it moved well across the picture.
  bool Travelled(int blob) const { return tracks_[track_of_[blob]].travelled; }

  // How many phases later the LEDs really are than reported, by a vote of all tracks.
  int slip() const { return slip_; }

 private:
  static constexpr int kPhases = LedModel::kPhases;
  static constexpr uint16_t kAllPhases = (1 << kPhases) - 1;

  struct Track {
    Vector2d position;
    Vector2d step = Vector2d::Zero();  // The velocity, in pixels a frame.
    int led = kNoLed;
    Vector2d identified_at = Vector2d::Zero();
    bool travelled = false;
    int unseen_frames = 0;
    std::array<float, kPhases> levels{};  // Brightness by phase, or 0 where unknown.

    // Bit masks, by reported phase.
    uint16_t known = 0;
    uint16_t bright = 0;  // 0 unless the levels fall into two groups.
    bool steady = false;  // The levels are all alike.

    int decoded = kNoLed;
    int decoded_frames = 0;
  };
  struct Nearest {
    int led = kNoLed;  // kNoLed if two codes are equally near.
    int distance = kPhases;
  };

  void Associate(std::span<const Blob> blobs, std::span<const int> ids);
  Vector2d CommonShift(std::span<const Blob> blobs) const;
  static void Classify(Track& track);
  void Vote();
  Nearest NearestCode(uint16_t bits, uint16_t known) const;
  Nearest Decode(const Track& track, int slip) const;
  std::span<const int> WithoutDuplicates();

  std::vector<uint16_t> codes_;
  std::array<Nearest, 1 << kPhases> nearest_{};  // The nearest code to every complete word.
  std::vector<Track> tracks_;
  std::vector<int> track_of_;  // By blob.
  std::vector<int> result_;
  int slip_ = 0;
};

}  // namespace blinktrack
