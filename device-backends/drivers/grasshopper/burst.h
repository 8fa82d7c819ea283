// The action `burst`: cameras store triggered frames on board, then send them one camera at a time.
#pragma once

#include "device-backends/drivers/grasshopper/camera.h"

namespace blinktrack::grasshopper {

// Runs one camera's part. Each camera runs on its own thread, and the reporter is their barrier.
// Whatever the result, the caller must restart the camera.
absl::Status RunBurst(Camera& camera, const Values& settings, const Values& arguments,
                      ActionReporter& reporter);

}  // namespace blinktrack::grasshopper
