#include "device-backends/v4l2/type.h"

#include "device-backends/core/camera_settings.h"
#include "device-backends/v4l2/controls.h"
#include "device-backends/v4l2/decoder.h"
#include "device-backends/v4l2/driver.h"
#include "device-backends/v4l2/emulator.h"

namespace blinktrack::v4l2 {
namespace {

std::unique_ptr<Driver> DriverFor(const DriverContext& context) {
  return MakeDriver(context.emulated ? EmulatedVideo(std::make_shared<Emulator>(*context.emulated))
                                     : SystemVideo(context.keys.at("port").text()),
                    *context.wire);
}

}  // namespace

DeviceType Type() {
  return {.name = "v4l2",
          .kind = DeviceKind::kImageCamera,
          .channels = {Channel::kFrame},
          .keys = {{{.name = "port",
                     .type = SettingType::kText,
                     .initial = "/dev/video0",
                     .help = "The camera's node."}}},
          .settings = SettingsWith(StandardControls()),
          .actions = {RelearnAction()},
          .make_decoder = MakeDecoder,
          .make_driver = DriverFor};
}

}  // namespace blinktrack::v4l2
