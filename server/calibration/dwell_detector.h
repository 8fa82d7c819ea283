#pragma once

#include <optional>
#include <vector>

#include "blinktrack/v1/samples.pb.h"
#include "device-backends/base/clock.h"
#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

// Watches one camera's blobs for a dot that comes to rest, whether or not it blinks. What was
// resting already, such as a reflection or a pen still on the last target, does not count.
class DwellDetector {
 public:
  // What is seen this soon was there before.
  static constexpr std::chrono::milliseconds kSurvey{300};

  struct Held {
    Vec2 pixel;
    double seconds = 0;
    bool cut_off = false;  // By the picture's edge.
  };

  // From now on, only a dot that comes to rest anew counts, and not near `left`.
  void Restart(std::optional<Vec2> left);
  void Take(const v1::BlobFrame& frame);

  // The new dots that have rested for at least this long.
  std::vector<Held> HeldFor(double seconds) const;

  int width() const { return width_; }
  int height() const { return height_; }

 private:
  struct Rest {
    Vec2 place;
    Time since;
    Time seen_at;
    double weight = 0;
    double area = 0;
    bool old = false;
  };

  std::vector<Rest> rests_;
  std::optional<Vec2> left_;
  std::optional<Time> first_frame_;
  int width_ = 0;
  int height_ = 0;
};

}  // namespace blinktrack
