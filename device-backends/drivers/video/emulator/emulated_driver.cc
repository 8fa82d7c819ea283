#include "device-backends/drivers/video/emulator/emulated_driver.h"

#include "device-backends/drivers/video/emulator/emulated_stream.h"

namespace blinktrack::video {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context) {
  return MakeDriver({.name = "an emulated stream", .open = EmulatedStream(view)}, context);
}

}  // namespace blinktrack::video
