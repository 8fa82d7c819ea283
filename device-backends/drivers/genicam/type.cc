#include "device-backends/drivers/genicam/type.h"

#include <arpa/inet.h>

#include "device-backends/core/camera_settings.h"
#include "device-backends/drivers/genicam/decoder.h"
#include "device-backends/drivers/genicam/driver.h"
#include "device-backends/drivers/genicam/settings.h"
#include "device-backends/transport/discovery.h"

namespace blinktrack::genicam {
namespace {

GenicamSelector SelectorIn(const Values& keys) {
  const auto text = [&](const char* name) {
    return keys.at(name).is_null() ? "" : keys.at(name).text();
  };
  return {.address = text("address"), .serial = text("serial")};
}

absl::Status CheckKeys(const Values& keys) {
  const GenicamSelector selector = SelectorIn(keys);
  if (selector.address.empty()) return absl::OkStatus();
  if (!selector.serial.empty())
    return Invalid(
        "address is for a GigE camera, and serial for a USB one. Remove one of the two keys.");
  in_addr address{};
  // From 224.0.0.0 on, an address is a group's.
  if (inet_pton(AF_INET, selector.address.c_str(), &address) != 1 ||
      ntohl(address.s_addr) >> 24 >= 224)
    return Invalid(R"(address must be one camera's IPv4 address, such as "192.168.1.20".)");
  return absl::OkStatus();
}

absl::StatusOr<std::vector<FoundDevice>> Discover(bool network) {
  std::vector<FoundDevice> found;
  for (const AttachedDevice& camera : AttachedUsb3VisionCameras())
    found.push_back(
        camera.Found(camera.serial.empty() ? Values() : Values{{"serial", camera.serial}}));
  if (!network) return found;
  ASSIGN_OR_RETURN(const std::vector<GigeCamera> cameras, FindGigeCameras());
  for (const auto& [name, address] : cameras)
    found.push_back({fmt::format("{} at {}", name, address), {{"address", address}}});
  return found;
}

}  // namespace

DeviceType Type() {
  return {.name = "genicam",
          .capabilities = {Capability::kImages, Capability::kColour},
          .channels = {Channel::kFrame, Channel::kData},
          .keys = {{{.name = "address",
                     .type = SettingType::kText,
                     .help = "A GigE camera's IPv4 address.",
                     .identifies = true},
                    {.name = "serial",
                     .type = SettingType::kText,
                     .help = "A USB camera's serial number, if several are plugged in.",
                     .identifies = true,
                     .is_label = true}},
                   CheckKeys},
          .settings = Settings(),
          .actions = {RelearnAction()},
          .make_decoder = MakeDecoder,
          .make_driver =
              [](const DriverContext& context) {
                return MakeDriver(std::bind_front(OpenGenicam, SelectorIn(context.keys)),
                                  *context.wire);
              },
          .admit = [](const DriverContext& /*context*/,
                      const Values& /*settings*/) { return LoadGenicamModule(); },
          .discover = Discover};
}

}  // namespace blinktrack::genicam
