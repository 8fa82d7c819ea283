// The Forte VFX1 and Cyberpuck, as Kevin Mellott's linkbox passes them on. docs/devices/vfx1.md
// says what is documented and what is convention.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "device-backends/core/wire.h"

namespace blinktrack::vfx1 {

inline constexpr std::string_view kBanner = "****VFX1 Linkbox****";
inline constexpr std::array kBaudRates = {115200, 57600, 38400, 19200, 9600, 230400, 4800};
inline constexpr Seconds kReportPeriod{1.0 / 60};

enum Part : uint8_t { kHelmet, kPuck };
inline constexpr std::array kParts = {kHelmet, kPuck};

// ACCESS.bus addresses. The linkbox strips the host's from the front of each report, but it is
// still in the checksum.
inline constexpr uint8_t kHostAddress = 0x50;
inline constexpr std::array<uint8_t, 2> kAddresses = {0x02, 0x04};

enum class Format : uint8_t { kRaw, kFloatText, kFloatBinary };

std::string PollCommand(Part part);
std::string ReportsCommand(Part part, bool on);
std::string ReadEepromCommand(int address);
std::string WriteEepromCommand(int address, int value);

struct Report {
  Part part = kHelmet;
  bool calibrated = false;  // True: degrees, with a yaw. False: raw words, with sine and cosine.
  double sine = 0;
  double cosine = 0;
  double yaw = 0;
  double pitch = 0;
  double roll = 0;
  uint8_t buttons = 0;
};

// What a part's binary reports start with: its address, the body's length, and for the puck a zero.
ByteSpan HeaderOf(Part part, Format format);
// A report's size in bytes. Its length field leaves out the two header bytes and the checksum.
inline size_t SizeOf(Part part, Format format) { return HeaderOf(part, format)[1] + 3; }
uint8_t XorOf(ByteSpan bytes);

// Both parsers give nothing for angles that are out of range.
std::optional<Report> ReadBinary(ByteSpan report, Format format, bool signed_words);
// An optional VF or CP, then yaw, pitch, roll and optionally buttons, between blanks or commas.
std::optional<Report> ReadText(std::string_view line);

}  // namespace blinktrack::vfx1
