// The interface that turns the dots of each exposure into pens, and starts and ends their strokes.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "server/pipelines/core/samples.h"
#include "server/pipelines/filters/constant_velocity_filter.h"
#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {

// A blob on the wall. The trackers' unit of length is the width of one camera's view.
struct Dot {
  Vec2 position;
  double radius = 0;
  double area_px = 0;
  double length = 0;  // Of a streak, if its camera measures that.
  std::optional<ColourLikelihoods> colour;
};

// For ConstantVelocityFilter: a hand changes a dot's speed by about 0.7 widths a second within a
// tenth of a second, and a new dot's speed is about 1 width a second.
inline constexpr double kHandProcessNoise = 5;
inline constexpr double kNewSpeedVariance = 1;

// Whether a position was outside the view of every camera that reported.
using Unwatched = std::function<bool(Vec2)>;

class PenTracker {
 public:
  struct Pen {
    uint64_t stroke = 0;  // 0 while it is off.
    Vec2 position;
    Vec2 velocity;
    double area_px = 0;
    bool observed = false;
    Time seen_at;
  };

  struct Exposure {
    double seconds = 0;  // Since the previous exposure.
    Time capture_time;
    PenSet lit = 0;  // The pens that were due to be lit.
    std::span<const Dot> dots;
    Unwatched unwatched;
  };

  explicit PenTracker(int pens) : pens_(pens) {}
  virtual ~PenTracker() = default;

  virtual void Step(const Exposure& exposure) = 0;
  // Deletes every track, and ends every stroke.
  virtual void Clear() = 0;

  // The pen with ID k is at k - 1.
  std::span<const Pen> pens() const { return pens_; }

  // When the pen that has been unseen longest was last seen, if any is on.
  std::optional<Time> OldestSighting() const {
    std::optional<Time> oldest;
    for (const Pen& pen : pens_) {
      if (pen.stroke != 0) oldest = std::min(pen.seen_at, oldest.value_or(pen.seen_at));
    }
    return oldest;
  }

  // For when no frames come: ends the strokes of pens unseen since `time`. The rest do not move.
  void LiftUnseenSince(Time time) {
    for (Pen& pen : pens_) {
      if (pen.seen_at <= time) pen.stroke = 0;
      pen.observed = false;
    }
  }

 protected:
  Pen& pen(int index) { return pens_[index]; }
  uint64_t NewStroke() { return next_stroke_++; }

 private:
  std::vector<Pen> pens_;
  uint64_t next_stroke_ = 1;
};

}  // namespace blinktrack
