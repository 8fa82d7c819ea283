// The emulator's sensor: from a scene to the pixels that the board's processor sees.
#pragma once

#include <functional>

#include "device-backends/drivers/cmucam2/protocol.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::cmucam2 {

using Colour = std::array<uint8_t, 3>;
// Gives the colour at a point, from (0, 0) at the top left to (1, 1) at the bottom right.
using View = std::function<Colour(double x, double y)>;
using Scenery = std::function<View(Time)>;

// A red ball in front of a blue-grey wall. It follows the path of the scene's first pen.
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
