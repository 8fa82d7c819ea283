#include "device-backends/drivers/dk2/emulator/emulated_driver.h"

#include "device-backends/drivers/dk2/driver.h"
#include "device-backends/drivers/dk2/emulator/camera_emulator.h"

namespace blinktrack::dk2 {

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context) {
  const auto headset = std::make_shared<HeadsetEmulator>(view.head);
  const auto camera = std::make_shared<CameraEmulator>(view.head, headset, CameraEmulator::Unit());
  const bool has_camera = context.keys.at("camera").text() != "none";
  return MakeDriver(EmulatedHid(headset), has_camera ? EmulatedUvc(camera) : nullptr,
                    *context.wire);
}

}  // namespace blinktrack::dk2
