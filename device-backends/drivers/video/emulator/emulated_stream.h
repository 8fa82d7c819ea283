#pragma once

#include "device-backends/drivers/video/driver.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::video {

// Opens a network camera that films a live display, at 640 by 480 pixels and 30 Hz. It stands in
// for FFmpeg as well, so it needs no module.
MediaOpener EmulatedStream(scene::SceneView view);

}  // namespace blinktrack::video
