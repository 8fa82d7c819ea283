// The part of the desktop that the wall shows.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>

#include "clients/cli/input/input_device.h"

namespace blinktrack::cli {

struct PixelBox {
  int width = 0;
  int height = 0;
  int left = 0;
  int top = 0;
};

struct Desktop {
  PixelBox whole;
  std::map<std::string, PixelBox> monitors;
};

// Asks the X server, which may be XWayland. Throws std::runtime_error if there is none.
Desktop DesktopOfX11();

// By default the wall is the whole desktop.
class Region {
 public:
  Region() = default;
  // Throws std::runtime_error unless the box is on the desktop.
  Region(PixelBox box, PixelBox desktop);

  // A pen just outside the wall stays on the region's last pixel.
  Place OnDesktop(Place on_wall) const {
    return {std::clamp(first_.x + on_wall.x * size_.x, first_.x, last_.x),
            std::clamp(first_.y + on_wall.y * size_.y, first_.y, last_.y)};
  }

 private:
  Place first_;
  Place size_ = {1, 1};
  Place last_ = {1, 1};
};

}  // namespace blinktrack::cli
