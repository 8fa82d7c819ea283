#include "device-backends/drivers/laser-sync/settings.h"

#include <algorithm>
#include <cmath>

#include "device-backends/base/text.h"

namespace blinktrack::laser_sync {
namespace {

constexpr int kMinTriggerRateHz = 10;

absl::Status CheckCodes(const Values& settings) {
  const Value::List& codes = settings.at("codes").list();
  const size_t slots = codes.empty() ? 1 : codes[0].text().size();
  for (const Value& code : codes) {
    if (slots == 0 || slots > 256 || code.text().size() != slots ||
        code.text().find_first_not_of("01") != std::string::npos)
      return Invalid(
          "the codes must all be the same number of zeros and ones, from 1 to 256, and {} is not.",
          code.ToString());
  }
  const size_t max_codes = std::min<size_t>(kMaxPens, kMaxCodeBytes / ((slots + 7) / 8));
  if (codes.size() <= max_codes) return absl::OkStatus();
  return Invalid("the controller has room for {} codes of {} slots, not {}.", max_codes, slots,
                 codes.size());
}

absl::Status CheckSettings(const Values& settings) {
  const int rate_hz = settings.at("trigger_rate").integer();
  if (rate_hz > 0 && rate_hz < kMinTriggerRateHz)
    return Invalid("trigger_rate must be 0, or at least {} Hz.", kMinTriggerRateHz);
  if (const Trigger wanted = TriggerFor(settings); !Trigger().Read(wanted.Write()))
    return Invalid("at {} Hz, trigger_width may be {} µs at most.", rate_hz,
                   4 * (wanted.period_4us - Trigger::kMinLevel4us));
  return CheckCodes(settings);
}

CodeTable TableOf(const Value::List& codes) {
  CodeTable table;
  for (uint8_t pen = 0; const Value& code : codes) {
    table.last_slot = code.text().size() - 1;
    for (int slot = 0; slot <= table.last_slot; ++slot)
      table.bytes[table.StartOf(pen) + slot / 8] |= (code.text()[slot] - '0') << slot % 8;
    ++pen;
  }
  return table;
}

}  // namespace

SettingsTable Settings() {
  using enum SettingType;
  // clang-format off
  return {{
    Flag("lasers", true, "The main switch for every laser."),
    {.name = "disabled_pens", .type = kIntegerList, .range = {1, kMaxPens}, .initial = Value::List(),
     .help = "The IDs of pens that stay dark."},
    Flag("fill", false, "Light every laser between exposures, to hide the blinking. It needs the exposure."),
    Integer("guard", {0, 99}, 73, "% of a frame",
            "How long a rolling shutter takes from its first row to its last. 0 for a global one."),
    Choice("edge", {"rising", "falling"}, "The edge of the sync signal or the trigger pulse that starts an exposure."),
    Integer("trigger_rate", {0, 240}, 0, "Hz",
            "Trigger the cameras from D12 at this rate, of 10 or more. 0 follows the sync input."),
    Integer("trigger_width", {100, 50000}, 500, "µs", "The length of each trigger pulse."),
    {.name = "codes", .type = kTextList, .initial = Value::List(),
     .help = "Each pen's pattern, from ID 1. A wall sets this."},
    Integer("exposure", {0, 65535}, 0, "µs", "The cameras' longest exposure, or 0 if unknown. A wall sets this."),
    Flag("probe", false, "Darken one frame in 17, so that the cameras can find the count. A wall sets this."),
  }, CheckSettings};
  // clang-format on
}

Orders OrdersFor(const Values& settings) {
  const Value::List& codes = settings.at("codes").list();
  const CodeTable table = TableOf(codes);
  const auto pens = static_cast<uint8_t>(codes.size());
  const auto exposure_us = static_cast<uint16_t>(settings.at("exposure").integer());
  Orders orders = {.pens = pens,
                   .last_slot = table.last_slot,
                   .codes_crc = Crc(table.bytes, table.StartOf(pens)),
                   .probe = settings.at("probe").flag(),
                   .fill = settings.at("fill").flag() && exposure_us > 0,
                   .falling_edge = settings.at("edge").text() == "falling",
                   .exposure_us = exposure_us,
                   .guard = static_cast<uint8_t>(std::ceil(2.56 * settings.at("guard").number()))};
  for (int pen = 0; pen < pens && settings.at("lasers").flag(); ++pen) {
    if (std::ranges::count(settings.at("disabled_pens").list(), Value(pen + 1)) == 0)
      orders.enabled[pen / 8] |= 1 << pen % 8;
  }
  return orders;
}

Trigger TriggerFor(const Values& settings) {
  const int rate_hz = settings.at("trigger_rate").integer();
  if (rate_hz == 0) return {};
  return {.period_4us = static_cast<uint16_t>(std::lround(250'000.0 / rate_hz)),
          .width_4us = static_cast<uint16_t>(settings.at("trigger_width").integer() / 4)};
}

std::vector<Message> CodeMessagesFor(const Values& settings) {
  const Value::List& codes = settings.at("codes").list();
  const CodeTable table = TableOf(codes);
  const int size = table.StartOf(codes.size());
  std::vector<Message> messages;
  for (int start = 0; start < size; start += kMaxCodeBytesPerMessage)
    messages.push_back(CodesMessage(start, table.bytes + start,
                                    std::min<int>(kMaxCodeBytesPerMessage, size - start)));
  return messages;
}

}  // namespace blinktrack::laser_sync
