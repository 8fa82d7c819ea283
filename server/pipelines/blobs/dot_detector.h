#pragma once

#include "server/pipelines/blobs/spot_finder.h"
#include "server/pipelines/core/samples.h"
#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

// Finds laser dots in the pictures of a fixed camera, also on a display whose content moves.
//
// A spot that is brighter than the display's white is a dot at once, whatever happens around it. A
// fainter one is a dot only if it continues one, or if nothing suggests that it is content.
// docs/concepts/blobs.md has the rules. It allocates only when the picture's size changes.
class DotDetector {
 public:
  DotDetector();

  // The blobs are valid until the next frame.
  std::span<const Blob> Find(const ImageFrame& frame, const BlobRules& rules);
  // The next frame becomes the background.
  void Relearn() { scene_.Forget(); }
  // Called after every change of the camera's settings.
  void Configure(std::span<const Rectangle> masks) {
    scene_.SetMasks(masks);
    scene_.ForgetWhite();
  }
  // Whether so much of the picture is clipped that a dot on it could not be seen.
  bool overexposed() const { return scene_.overexposed(); }

 private:
  enum class Verdict : uint8_t {
    kNoDot,
    kWallFeedback,  // What the wall's own program draws behind a dot.
    kUnconfirmed,   // Too faint to tell from noise in one frame.
    kProbableDot,   // Only because it continues one.
    kDot,
  };

  // A spot of the last few frames that was a dot, or awaits confirmation. Lengths are in pixels.
  struct Track {
    Vec2 place;
    Vec2 step;  // Since its sighting before.
    double seen_s = 0;
    int sightings = 0;
    bool reported = false;
    bool began_faint = false;  // No brighter than white.

    // Its last spot that was a dot by its own evidence.
    Spot sure;
    double sure_s = 0;

    bool proven = false;  // It has travelled from its origin, or has been a clear dot.
    Vec2 origin;
    Vec2 rest;  // Where it has been still, and since when.
    double rest_since_s = 0;
  };

  bool IsNearADot(const Spot& spot, double distance) const;
  Track* TrackOf(const Spot& spot);
  Verdict Judge(const Spot& spot, const Track* track) const;
  bool IsStationaryArtefact(const Spot& spot, const Track& track) const;
  bool IsClear(const Spot& spot) const;
  bool MayHaveFaded(const Spot& spot, const Track& track) const;
  Verdict JudgeContinuation(const Spot& spot, const Track& track) const;
  Verdict JudgeNewFaintSpot(const Spot& spot, const Track* unconfirmed) const;
  void Follow(const Spot& spot, Track* track, Verdict verdict);

  SceneModel scene_;
  SpotFinder finder_;
  Time taken_at_;
  std::vector<Track> tracks_;
  std::vector<Blob> dots_;
};

}  // namespace blinktrack
