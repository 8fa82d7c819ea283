#pragma once

#include "server/pipelines/wall/identity/colour_posterior.h"
#include "server/pipelines/wall/identity/pen_tracker.h"

namespace blinktrack {

// Tracks pens that do not blink, by continuity: a Kalman filter for each, and the likeliest pairing
// of tracks with dots. A new pen takes the lowest free ID, or the ID of its colour.
class SteadyPenTracker : public PenTracker {
 public:
  // A stroke ends once its dot has been missing for `stroke_gap`.
  SteadyPenTracker(const Schedule& schedule, Duration stroke_gap);

  void Step(const Exposure& exposure) override;
  void Clear() override;

 private:
  static constexpr int kNone = -1;

  struct Track {
    ConstantVelocityFilter motion;
    Dot dot;  // The latest that was its alone.
    ColourPosterior colour;
    int pen = kNone;
    int sightings = 1;
    double unseen_s = 0;
    // While it is inside another track's dot: for how long that dot has looked like a single one.
    std::optional<double> hidden_s;

    int dot_index = kNone;  // In this exposure.
  };

  // What the tracks make of one of this exposure's dots.
  struct Claim {
    int owner = kNone;
    int sharers = 0;  // Its owner, and the tracks that are hidden in it.
    Vec2 sharers_sum;
    double largest_area_px = 0;
  };

  struct Pairing {
    double score;
    int track;
    int dot;
  };

  double Score(const Track& track, const Dot& dot) const;
  bool HasOtherColour(const Dot& dot, const Track& track) const;
  void Give(int track, int dot);
  void PairNearby(std::span<const Dot> dots);
  void FindHidden(std::span<const Dot> dots);
  void PairLeaps(std::span<const Dot> dots);
  // Returns whether the track goes on.
  bool Update(int index, const Exposure& exposure);
  void AddNewTracks(std::span<const Dot> dots);
  void Name(Track& track);
  void Report(const Track& track, const Exposure& exposure);

  const std::vector<LaserColour> colours_;
  const double stroke_gap_s_;
  std::vector<Track> tracks_;

  // These last for one Step. They are members so that it allocates nothing.
  std::vector<Claim> claims_;
  std::vector<Pairing> pairings_;
};

}  // namespace blinktrack
