// An emulated network camera that films a live display, at 640 by 480 pixels and 30 Hz. It replaces
// the whole MediaReader, so the FFmpeg module is not needed.
#pragma once

#include "device-backends/drivers/video/driver.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::video {

MediaOpener EmulatedStream(scene::SceneView view);

}  // namespace blinktrack::video
