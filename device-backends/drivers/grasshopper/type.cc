#include "device-backends/drivers/grasshopper/type.h"

#include <charconv>

#include "device-backends/base/text.h"
#include "device-backends/core/camera_settings.h"
#include "device-backends/drivers/grasshopper/decoder.h"
#include "device-backends/drivers/grasshopper/driver.h"
#include "device-backends/drivers/grasshopper/emulator/emulator.h"

namespace blinktrack::grasshopper {
namespace {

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

SettingsTable Keys() {
  using enum SettingType;
  return {{{.name = "guid", .type = kText, .help = "The camera's GUID, in hex."},
           {.name = "bus",
            .type = kText,
            .initial = "",
            .help = "Any name. Cameras with the same one share their bandwidth."},
           Number("emulated_loss", {0, 1}, 0, "",
                  "The share of an emulated camera's frames that are lost."),
           Number("emulated_damage", {0, 1}, 0, "", "The share that arrive with a wrong pixel.")},
          [](const Values& keys) { return GuidIn(keys).status(); }};
}

struct Bus {
  std::shared_ptr<BusAllocator> allocator = std::make_shared<BusAllocator>();
  std::shared_ptr<EmulatedFirewireBus> emulated = std::make_shared<EmulatedFirewireBus>();
  uint64_t cameras = 0;
};

// Emulated cameras never share a bus with real ones.
Bus& BusOf(const DriverContext& context) {
  using Buses = std::map<std::pair<bool, std::string>, Bus>;
  if (!context.shared->has_value()) context.shared->emplace<Buses>();
  return std::any_cast<Buses&>(
      *context.shared)[{context.emulated != nullptr, context.keys.at("bus").text()}];
}

absl::Status Admit(const DriverContext& context, const Values& settings) {
  return settings.at("live").flag()
             ? BusOf(context).allocator->Reserve(context.id, Stream::Of(settings))
             : absl::OkStatus();
}

std::unique_ptr<Driver> DriverFor(const DriverContext& context) {
  Bus& bus = BusOf(context);
  const std::optional<uint64_t> guid = GuidIn(context.keys).value_or(std::nullopt);
  if (!context.emulated) return MakeDriver(SystemFirewire(guid), bus.allocator, context);
  const Emulator::Unit unit = {.guid = guid.value_or(Emulator::Unit().guid + bus.cameras++),
                               .loss = context.keys.at("emulated_loss").number(),
                               .damage = context.keys.at("emulated_damage").number()};
  return MakeDriver(
      EmulatedFirewire(std::make_shared<Emulator>(*context.emulated, unit), bus.emulated),
      bus.allocator, context);
}

}  // namespace

DeviceType Type() {
  std::vector<Action> actions = Actions();
  actions.push_back(RelearnAction());
  return {.name = "grasshopper",
          .kind = DeviceKind::kImageCamera,
          .channels = {Channel::kFrame, Channel::kReply},
          .keys = Keys(),
          .settings = Settings(),
          .actions = actions,
          .make_decoder = MakeDecoder,
          .make_driver = DriverFor,
          .admit = Admit};
}

}  // namespace blinktrack::grasshopper
