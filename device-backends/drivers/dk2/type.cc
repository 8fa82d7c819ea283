#include "device-backends/drivers/dk2/type.h"

#include "device-backends/drivers/dk2/decoder.h"
#include "device-backends/drivers/dk2/driver.h"
#include "device-backends/drivers/dk2/settings.h"
#include "device-backends/transport/discovery.h"

namespace blinktrack::dk2 {
namespace {

SettingsTable Keys() {
  return {{{.name = "serial",
            .type = SettingType::kText,
            .help = "The headset's serial number.",
            .identifies = true,
            .is_label = true},
           {.name = "camera",
            .type = SettingType::kText,
            .choices = {"auto", "none"},
            .initial = "auto",
            .help = R"(The camera's node, such as "/dev/video2", or "auto" or "none".)"}}};
}

std::unique_ptr<Driver> DriverFor(const DriverContext& context) {
  const Value& serial = context.keys.at("serial");
  const std::string& path = context.keys.at("camera").text();
  const HidOpener headset =
      SystemHid(kHeadsetId, serial.is_null() ? std::nullopt : std::optional(serial.text()));
  const UvcOpener camera = path == "auto" ? SystemUvc(kCameraId) : SystemUvc(path);
  return MakeDriver(headset, path == "none" ? nullptr : camera, *context.wire);
}

absl::StatusOr<std::vector<FoundDevice>> Discover(bool /*network*/) {
  std::vector<FoundDevice> found;
  for (const AttachedDevice& headset : AttachedHidDevices(kHeadsetId))
    found.push_back(
        headset.Found(headset.serial.empty() ? Values() : Values{{"serial", headset.serial}}));
  return found;
}

}  // namespace

DeviceType Type() {
  return {.name = "dk2",
          .capabilities = {Capability::kTrackedHeadset},
          .channels = {Channel::kInput, Channel::kFeature, Channel::kEeprom, Channel::kFrame},
          .keys = Keys(),
          .settings = Settings(),
          .make_decoder = MakeDecoder,
          .make_driver = DriverFor,
          .discover = Discover};
}

}  // namespace blinktrack::dk2
