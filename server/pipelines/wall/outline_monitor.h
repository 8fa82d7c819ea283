// Notices that a camera has moved, from where the display's outline is in its pictures.
//
// A picture on the display can put straight edges anywhere inside the outline, and can hide the
// outline by being dark, but it cannot light what lies outside. So a camera counts as moved only if
// one side of the outline is further out, and the opposite side as much further in, for seconds.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "device-backends/base/clock.h"
#include "device-backends/core/image.h"
#include "server/pipelines/geometry/wall_projection.h"

namespace blinktrack {

class OutlineMonitor {
 public:
  OutlineMonitor(const WallProjection& view, int width, int height);

  // Looks at one picture a second, and passes over the others.
  void OnPicture(const Image& image, Time time);
  // How far the outline is from its calibrated place, once the camera counts as moved.
  std::optional<double> shift_px() const { return shift_px_; }

 private:
  static constexpr int kProbes = 16;

  // A point on the calibrated outline, where the picture is searched for an edge.
  struct Probe {
    Vec2 pixel;
    Vec2 outwards;
    double along;  // From -1 to 1, clockwise on the wall.
  };
  // An edge that lies `offset + tilt * along` pixels outside the calibrated outline.
  struct Edge {
    int offset = 0;
    int tilt = 0;
  };
  struct Side {
    std::vector<Probe> probes;
    // The edges outside the display, such as a screen's frame, when it was last seen in place.
    std::vector<Edge> fixed_edges;
    bool seen_in_place = false;
  };
  class SideSearch;

  // Returns 0 if the two sides are in place, and nothing if the picture does not tell.
  std::optional<double> ShiftOf(const Image& image, Side& first, Side& opposite);

  int width_;
  int height_;
  std::array<Side, 4> sides_;  // Clockwise from the top.

  std::optional<Time> checked_at_;
  // For each pair of opposite sides.
  std::array<double, 2> last_shifts_px_{};
  std::array<int, 2> repeats_{};
  std::optional<double> shift_px_;
};

}  // namespace blinktrack
