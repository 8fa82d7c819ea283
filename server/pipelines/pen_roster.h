#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "server/pipelines/light_tracker.h"
#include "server/pipelines/samples.h"

namespace blinktrack {

// Decides which light each pen is, and when its strokes begin and end.
class PenRoster {
 public:
  // A pen unseen for this long is off. It spans two missed turns in ten slots at 120 Hz.
  static constexpr Duration kLinger = std::chrono::milliseconds(255);

  struct Pen {
    uint64_t stroke = 0;  // 0 while it is off.
    Vec2 position;
    Vec2 velocity;
    double area_px = 0;
    bool observed = false;

    uint64_t light = 0;
    Vec2 seen_place;
    Time seen_at;
    double unseen_s = 0;
    int missed_dots = 0;
  };

  // Steady pens are followed by continuity, and a new one takes the lowest free ID.
  PenRoster(int pens, bool steady) : steady_(steady), pens_(pens), candidates_(pens) {}

  // Follows the tracker's Step for the same exposure.
  void Step(double seconds, Time capture_time, PenSet lit, std::span<const Light> lights);

  // When the pen that has been unseen longest was last seen, if any is on.
  std::optional<Time> OldestSighting() const;
  // For when no frames come: lifts the pens unseen since `time`, and leaves the rest where they
  // are.
  void LiftUnseenSince(Time time);

  std::span<const Pen> pens() const { return pens_; }

 private:
  struct Candidate {
    const Light* light = nullptr;
    bool hidden = false;  // The pen's own light is merged with another, or unwatched.
  };

  void Nominate(const Light& light, PenSet lit);
  void NominateSteady(std::span<const Light> lights);
  std::optional<size_t> SteadyPenFor(const Light& light) const;
  void Confirm(Pen& pen, const Light& light, Time capture_time);

  bool steady_;
  std::vector<Pen> pens_;
  std::vector<Candidate> candidates_;
  uint64_t next_stroke_ = 1;
};

}  // namespace blinktrack
