#include "device-backends/drivers/grasshopper/type.h"

#include <charconv>

#include "device-backends/base/text.h"
#include "device-backends/core/camera_settings.h"
#include "device-backends/drivers/grasshopper/decoder.h"
#include "device-backends/drivers/grasshopper/driver.h"
#include "device-backends/transport/discovery.h"

namespace blinktrack::grasshopper {
namespace {

SettingsTable Keys() {
  using enum SettingType;
  return {{{.name = "guid",
            .type = kText,
            .help = "The camera's GUID, in hex.",
            .identifies = true,
            .is_label = true},
           {.name = "bus",
            .type = kText,
            .initial = "",
            .help = "Any name. Cameras with the same one share their bandwidth.",
            .is_label = true},
           Number("emulated_loss", {0, 1}, 0, "",
                  "The share of an emulated camera's frames that are lost."),
           Number("emulated_damage", {0, 1}, 0, "", "The share that arrive with a wrong pixel.")},
          [](const Values& keys) { return GuidIn(keys).status(); }};
}

absl::Status Admit(const DriverContext& context, const Values& settings) {
  return settings.at("live").flag()
             ? AllocatorOf(context)->Reserve(context.id, Stream::Of(settings))
             : absl::OkStatus();
}

std::unique_ptr<Driver> DriverFor(const DriverContext& context) {
  return MakeDriver(SystemFirewire(GuidIn(context.keys).value_or(std::nullopt)),
                    AllocatorOf(context), context);
}

absl::StatusOr<std::vector<FoundDevice>> Discover(bool /*network*/) {
  std::vector<FoundDevice> found;
  for (const AttachedDevice& camera : AttachedFirewireCameras())
    found.push_back(camera.Found({{"guid", camera.serial}}));
  return found;
}

}  // namespace

absl::StatusOr<std::optional<uint64_t>> GuidIn(const Values& keys) {
  if (keys.at("guid").is_null()) return std::nullopt;
  std::string_view digits = keys.at("guid").text();
  if (digits.starts_with("0x")) digits.remove_prefix(2);
  uint64_t guid = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), guid, 16);
  if (error == std::errc() && end == digits.end()) return guid;
  return Invalid(R"(guid must be up to 16 hex digits, such as "00b09d01006fb1c2", not {}.)",
                 Quoted(digits));
}

std::shared_ptr<BusAllocator> AllocatorOf(const DriverContext& context) {
  // Emulated cameras never share a bus with real ones.
  const char* prefix = context.keys.at("emulated").flag() ? "emulated " : "real ";
  return context.shared->Get<BusAllocator>(prefix + context.keys.at("bus").text());
}

DeviceType Type() {
  std::vector<Action> actions = Actions();
  actions.push_back(RelearnAction());
  return {.name = "grasshopper",
          .capabilities = {Capability::kImages},
          .channels = {Channel::kFrame, Channel::kReply},
          .keys = Keys(),
          .settings = Settings(),
          .actions = actions,
          .make_decoder = MakeDecoder,
          .make_driver = DriverFor,
          .admit = Admit,
          .discover = Discover};
}

}  // namespace blinktrack::grasshopper
