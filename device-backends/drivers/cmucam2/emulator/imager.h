// The emulator's sensor: from a scene to the pixels that the board's processor sees.
#pragma once

#include <functional>

#include "device-backends/drivers/cmucam2/protocol.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::cmucam2 {

using Colour = std::array<uint8_t, 3>;
// The colour at a place of the view, from 0, 0 at its top left to 1, 1.
using View = std::function<Colour(double x, double y)>;
using Scenery = std::function<View(Time)>;

// A red ball before a blue-grey wall, on the path of the wall's first pen.
Scenery RedBall(scene::SceneView view);

// The pixels of a window.
struct Picture {
  Window window;
  std::vector<Colour> pixels;

  const Colour& at(int x, int y) const {
    return pixels[(y - window.top) * window.width() + x - window.left];
  }
};

// The pan and tilt servos turn the view.
Picture Expose(const View& view, const Window& window, const Modes& modes, int pan, int tilt);

}  // namespace blinktrack::cmucam2
