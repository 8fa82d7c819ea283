#include "device-backends/drivers/vfx1/protocol.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <functional>
#include <numeric>

namespace blinktrack::vfx1 {
namespace {

constexpr std::array<const char*, 2> kTags = {"VF", "CP"};

std::optional<Report> IfInRange(const Report& report) {
  const bool in_range =
      std::abs(report.yaw) <= 360 && std::abs(report.pitch) <= 90 && std::abs(report.roll) <= 90;
  return in_range ? std::optional(report) : std::nullopt;
}

}  // namespace

std::string PollCommand(Part part) { return fmt::format("P_{}", kTags.at(part)); }

std::string ReportsCommand(Part part, bool on) {
  return fmt::format("APP_{}_{}", on ? "ON" : "OFF", kTags.at(part));
}

std::string ReadEepromCommand(int address) { return fmt::format("RD_EE_{:04X}", address); }

std::string WriteEepromCommand(int address, int value) {
  return fmt::format("WR_EE_{:04X}_{:02X}", address, value);
}

ByteSpan HeaderOf(Part part, Format format) {
  static const std::array<Bytes, 2> kRaw = {{{0x02, 8}, {0x04, 6, 0}}};
  static const std::array<Bytes, 2> kFloats = {{{0x02, 12}, {0x04, 14, 0}}};
  return (format == Format::kRaw ? kRaw : kFloats).at(part);
}

uint8_t XorOf(ByteSpan bytes) {
  return std::accumulate(bytes.begin(), bytes.end(), uint8_t{0}, std::bit_xor<uint8_t>());
}

std::optional<Report> ReadBinary(ByteSpan report, Format format, bool signed_words) {
  const Part part = report[0] == kAddresses[kHelmet] ? kHelmet : kPuck;
  const uint8_t buttons = part == kPuck ? report[3] : 0;
  if (format == Format::kRaw) {
    const auto word = [&](size_t at) -> double {
      const int value = report[at] << 8 | report[at + 1];
      return signed_words ? static_cast<int16_t>(value) : value;
    };
    // The helmet sends pitch before roll, and the puck roll before pitch.
    if (part == kPuck)
      return Report{.part = part, .pitch = word(6), .roll = word(4), .buttons = buttons};
    return Report{
        .part = part, .sine = word(2), .cosine = word(4), .pitch = word(6), .roll = word(8)};
  }
  const auto angle = [&](size_t index) {
    const ByteSpan bytes = report.subspan((part == kPuck ? 4 : 2) + 4 * index);
    return std::bit_cast<float>(bytes[0] | bytes[1] << 8 | bytes[2] << 16 | bytes[3] << 24);
  };
  return IfInRange({.part = part,
                    .calibrated = true,
                    .yaw = angle(0),
                    .pitch = angle(1),
                    .roll = angle(2),
                    .buttons = buttons});
}

std::optional<Report> ReadText(std::string_view line) {
  std::vector<std::string> words =
      absl::StrSplit(std::string(line), absl::ByAnyChar(" \t,;:"), absl::SkipEmpty());
  Report report = {.calibrated = true};
  if (!words.empty() && (words[0] == kTags[kHelmet] || words[0] == kTags[kPuck])) {
    report.part = words[0] == kTags[kPuck] ? kPuck : kHelmet;
    words.erase(words.begin());
  }
  uint32_t buttons = 0;
  if (words.size() == 4 && absl::SimpleAtoi(words[3], &buttons) && buttons <= 0xff) {
    report.part = kPuck;
    report.buttons = buttons;
    words.pop_back();
  }
  const bool read = words.size() == 3 && absl::SimpleAtod(words[0], &report.yaw) &&
                    absl::SimpleAtod(words[1], &report.pitch) &&
                    absl::SimpleAtod(words[2], &report.roll);
  return read ? IfInRange(report) : std::nullopt;
}

}  // namespace blinktrack::vfx1
