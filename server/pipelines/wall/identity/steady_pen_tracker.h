// Tracks pens that do not blink, with a Kalman filter for each and greedy association of tracks
// with dots. A new pen takes the lowest free ID, or the ID of its colour.
#pragma once

#include "server/pipelines/wall/identity/colour_posterior.h"
#include "server/pipelines/wall/identity/pen_tracker.h"

namespace blinktrack {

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
    Dot dot;  // The latest dot that was not shared.
    ColourPosterior colour;
    int pen = kNone;
    int sightings = 1;
    double unseen_s = 0;
    // Set while merged into another track's dot: how long that dot has had a single pen's area.
    std::optional<double> hidden_s;

    int dot_index = kNone;  // In this exposure.
  };

  // The tracks associated with one of this exposure's dots.
  struct DotAssignment {
    int owner = kNone;
    int sharers = 0;  // The owner, and the tracks that are hidden in the dot.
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
  void Assign(int track, int dot);
  void AssociateNearby(std::span<const Dot> dots);
  void FindHidden(std::span<const Dot> dots);
  void AssociateJumps(std::span<const Dot> dots);
  // Returns whether the track survives.
  bool Update(int index, const Exposure& exposure);
  void AddNewTracks(std::span<const Dot> dots);
  void AssignPenId(Track& track);
  void Report(const Track& track, const Exposure& exposure);

  const std::vector<LaserColour> colours_;
  const double stroke_gap_s_;
  std::vector<Track> tracks_;

  // Scratch buffers, kept so that Step allocates nothing.
  std::vector<DotAssignment> assignments_;
  std::vector<Pairing> pairings_;
};

}  // namespace blinktrack
