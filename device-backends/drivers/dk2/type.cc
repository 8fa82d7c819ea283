#include "device-backends/drivers/dk2/type.h"

#include "device-backends/drivers/dk2/decoder.h"
#include "device-backends/drivers/dk2/driver.h"
#include "device-backends/drivers/dk2/emulator/camera_emulator.h"
#include "device-backends/drivers/dk2/settings.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::dk2 {
namespace {

SettingsTable Keys() {
  return {{{.name = "serial", .type = SettingType::kText, .help = "The headset's serial number."},
           {.name = "camera",
            .type = SettingType::kText,
            .initial = "auto",
            .help = R"(The camera's node, such as "/dev/video2", or "auto" or "none".)"}}};
}

std::unique_ptr<Driver> DriverFor(const DriverContext& context) {
  const Value& serial = context.keys.at("serial");
  const std::string& path = context.keys.at("camera").text();
  HidOpener headset =
      SystemHid(kHeadsetId, serial.is_null() ? std::nullopt : std::optional(serial.text()));
  UvcOpener camera = path == "auto" ? SystemUvc(kCameraId) : SystemUvc(path);
  if (context.emulated) {
    const scene::HeadScene& head = context.emulated->head;
    const auto emulator = std::make_shared<HeadsetEmulator>(head);
    headset = EmulatedHid(emulator);
    camera = EmulatedUvc(std::make_shared<CameraEmulator>(head, emulator, CameraEmulator::Unit()));
  }
  return MakeDriver(headset, path == "none" ? nullptr : camera, *context.wire);
}

}  // namespace

DeviceType Type() {
  return {.name = "dk2",
          .kind = DeviceKind::kHeadset,
          .channels = {Channel::kInput, Channel::kFeature, Channel::kEeprom, Channel::kFrame},
          .keys = Keys(),
          .settings = Settings(),
          .make_decoder = MakeDecoder,
          .make_driver = DriverFor};
}

}  // namespace blinktrack::dk2
