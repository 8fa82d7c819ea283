// Finds a dot that is held still in one camera's blobs, whether or not it blinks. Dots that were
// already still, such as a reflection or a pen left on the last target, are ignored.
#pragma once

#include <optional>
#include <vector>

#include "blinktrack/v1/samples.pb.h"
#include "device-backends/base/clock.h"
#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

class DwellDetector {
 public:
  // Dots seen this soon after the first frame are background, and are ignored.
  static constexpr std::chrono::milliseconds kBackgroundTime{300};

  struct Held {
    Vec2 pixel;
    double seconds = 0;
    bool cut_off = false;  // Touches the picture's edge.
  };

  // Ignores the present dots from now on, and new ones near `previous`, the last target's pixel.
  void Restart(std::optional<Vec2> previous);
  void OnFrame(const v1::BlobFrame& frame);

  // The new dots that have been still for at least this long.
  std::vector<Held> HeldFor(double seconds) const;

  int width() const { return width_; }
  int height() const { return height_; }

 private:
  struct Dwell {
    Vec2 pixel;
    Time since;
    Time seen_at;
    double weight = 0;
    double area = 0;
    bool ignored = false;
  };

  std::vector<Dwell> dwells_;
  std::optional<Vec2> previous_;
  std::optional<Time> first_frame_;
  int width_ = 0;
  int height_ = 0;
};

}  // namespace blinktrack
