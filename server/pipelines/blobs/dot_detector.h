// Finds laser dots in a fixed camera's pictures, even on a display whose content moves.
//
// A spot brighter than the display's white is a dot at once, whatever happens around it. A fainter
// spot is a dot only if it continues a track, or if nothing suggests that it is content.
// docs/concepts/blobs.md has the rules. Memory is allocated only when the picture's size changes.
#pragma once

#include "server/pipelines/blobs/spot_finder.h"
#include "server/pipelines/core/samples.h"
#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

class DotDetector {
 public:
  DotDetector();

  // The blobs are valid until the next frame.
  std::span<const Blob> Find(const ImageFrame& frame, const BlobRules& rules);
  // The next frame becomes the background.
  void Relearn() { scene_.Reset(); }
  // Called after every change of the camera's settings.
  void Configure(std::span<const Rectangle> masks) {
    scene_.SetMasks(masks);
    scene_.ResetWhite();
  }
  // Whether so much of the picture is clipped that a dot on it could not be seen.
  bool overexposed() const { return scene_.overexposed(); }

 private:
  enum class Verdict : uint8_t {
    kNoDot,
    kWallFeedback,  // Drawn by the wall's application behind a dot.
    kUnconfirmed,   // Too faint to tell from noise in one frame.
    kProbableDot,   // Accepted only because it continues a track.
    kDot,
  };

  // A recent dot, or a spot that awaits confirmation. Lengths are in pixels.
  struct Track {
    Vec2 position;
    Vec2 step;  // The displacement between the last two sightings.
    double seen_s = 0;
    int sightings = 0;
    bool reported = false;
    bool began_faint = false;  // No brighter than white.

    // The last spot that was not merely kProbableDot, and its time.
    Spot sure;
    double sure_s = 0;

    bool proven = false;  // The track has moved away from `origin`, or has had a clear dot.
    Vec2 origin;
    Vec2 rest;  // Where the track has been still, and since when.
    double rest_since_s = 0;
  };

  bool IsNearADot(const Spot& spot, double distance) const;
  Track* Associate(const Spot& spot);
  Verdict Judge(const Spot& spot, const Track* track) const;
  bool IsStationaryArtefact(const Spot& spot, const Track& track) const;
  bool IsClear(const Spot& spot) const;
  bool MayHaveFaded(const Spot& spot, const Track& track) const;
  Verdict JudgeContinuation(const Spot& spot, const Track& track) const;
  Verdict JudgeNewFaintSpot(const Spot& spot, const Track* unconfirmed) const;
  void UpdateTrack(const Spot& spot, Track* track, Verdict verdict);

  SceneModel scene_;
  SpotFinder finder_;
  Time taken_at_;
  std::vector<Track> tracks_;
  std::vector<Blob> dots_;
};

}  // namespace blinktrack
