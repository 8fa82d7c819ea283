// Settings that mean the same on every camera. The pipelines carry them out, not the device.
#pragma once

#include <vector>

#include "device-backends/core/settings.h"

namespace blinktrack {

struct Rectangle {
  double left;
  double top;
  double right;
  double bottom;

  bool Contains(double x, double y) const {
    return x >= left && x <= right && y >= top && y <= bottom;
  }
};

Setting MasksSetting();
std::vector<Rectangle> MasksIn(const Values& settings);

}  // namespace blinktrack
