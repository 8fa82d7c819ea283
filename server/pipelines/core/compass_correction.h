// Corrects a two-axis compass for hard iron, soft iron and gain. In a reading, x is the sine
// channel and y the cosine channel.
#pragma once

#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

struct Compass {
  Vec2 centre;
  // Maps a level turn's ellipse to the unit circle. A symmetric matrix adds no rotation.
  double xx = 1;
  double xy = 0;
  double yy = 1;

  // In units of the horizontal field.
  Vec2 Corrected(Vec2 raw) const {
    const Vec2 v = raw - centre;
    return {xx * v.x + xy * v.y, xy * v.x + yy * v.y};
  }

  Vec2 RawOf(Vec2 corrected) const {
    const Vec2 v = corrected * (1 / (xx * yy - xy * xy));
    return centre + Vec2{yy * v.x - xy * v.y, xx * v.y - xy * v.x};
  }
};

}  // namespace blinktrack
