#include "device-backends/drivers/v4l2/type.h"

#include "device-backends/core/camera_settings.h"
#include "device-backends/core/frame_decoder.h"
#include "device-backends/drivers/v4l2/controls.h"
#include "device-backends/drivers/v4l2/driver.h"
#include "device-backends/drivers/v4l2/tuning.h"
#include "device-backends/transport/discovery.h"

namespace blinktrack::v4l2 {
namespace {

std::unique_ptr<Driver> DriverFor(const DriverContext& context) {
  return MakeDriver(SystemUvc(context.keys.at("port").text()), *context.wire);
}

absl::StatusOr<std::vector<FoundDevice>> Discover(bool /*network*/) {
  std::vector<FoundDevice> found;
  for (const AttachedDevice& camera : AttachedCameras())
    found.push_back(camera.Found({{"port", camera.paths[0]}},
                                 {{"subtract_background", true}, {"auto_tune", true}}));
  return found;
}

}  // namespace

DeviceType Type() {
  return {
      .name = "v4l2",
      .capabilities = {Capability::kImages, Capability::kColour},
      .channels = {Channel::kFrame},
      .keys = {{{.name = "port",
                 .type = SettingType::kText,
                 .initial = "/dev/video0",
                 .help = "The camera's node.",
                 .identifies = true},
                Flag("emulated_display", false,
                     "The emulator films a live display in colour, and not a plain grey wall.")}},
      .settings = SettingsWith(StandardControls()),
      .actions = {RelearnAction(), TuneAction()},
      .make_decoder = MakeFrameDecoder,
      .make_driver = DriverFor,
      .discover = Discover};
}

}  // namespace blinktrack::v4l2
