#pragma once

#include "device-backends/drivers/grasshopper/camera.h"

namespace blinktrack::grasshopper {

// One camera's part in a burst. The others run theirs on their own threads, and they meet through
// the reporter. However it ends, the caller must set the camera going again.
absl::Status RunBurst(Camera& camera, const Values& settings, const Values& arguments,
                      ActionReporter& reporter);

}  // namespace blinktrack::grasshopper
