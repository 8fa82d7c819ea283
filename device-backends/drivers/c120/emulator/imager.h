// The emulated C120's optics and sensor.
#pragma once

#include <cstdint>
#include <vector>

#include "device-backends/core/observations.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::c120 {

struct Shot {
  int64_t exposure;  // The count of sync pulses, which selects the pens' slot.
  Time time;
  int exposure_lines;
  int threshold;
  int ring_brightness;  // 0 when the ring is off.
};

// The runs above the threshold, in wire units and wire order.
std::vector<Run> RenderRuns(const scene::SceneView& view, const Shot& shot);

}  // namespace blinktrack::c120
