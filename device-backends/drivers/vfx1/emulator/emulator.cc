#include "device-backends/drivers/vfx1/emulator/emulator.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>

namespace blinktrack::vfx1 {
namespace {

// From power-up or a reset, through attention and identification, to an assigned address. The two
// devices share the default address, so one waits for the other.
constexpr std::chrono::milliseconds kAddressingTime{60};
// How much output the host's buffers hold for a stalled reader.
constexpr std::chrono::seconds kMaxBacklogTime{10};
constexpr size_t kMaxCommandBytes = 32;
constexpr size_t kMaxLoggedCommands = 256;

// Commands whose effect cannot be seen from the serial port.
constexpr std::array kSwitches = {"LCD_ON",  "LCD_OFF", "STEREO_0", "STEREO_1", "VIDEO_0",
                                  "VIDEO_1", "R_INC",   "R_DEC",    "R_SEL",    "R_MAN",
                                  "L_INC",   "L_DEC",   "L_SEL",    "L_MAN"};

std::optional<size_t> HexIn(std::string_view digits) {
  size_t value = 0;
  const char* end = std::from_chars(digits.begin(), digits.end(), value, 16).ptr;
  return end == digits.end() ? std::optional(value) : std::nullopt;
}

// A report as an ACCESS.bus message: destination, source, length, body and checksum.
Bytes BusMessage(const Report& report, Format format) {
  Bytes message = {kHostAddress, kAddresses.at(report.part), 0};
  if (report.part == kPuck) message.insert(message.end(), {0, report.buttons});
  if (format == Format::kRaw) {
    const std::vector<double> words =
        report.part == kPuck ? std::vector{report.roll, report.pitch}
                             : std::vector{report.sine, report.cosine, report.pitch, report.roll};
    for (const double word : words) {
      for (const int shift : {8, 0}) message.push_back(static_cast<int>(word) >> shift);
    }
  } else {
    for (const double angle : {report.yaw, report.pitch, report.roll}) {
      for (const int shift : {0, 8, 16, 24})
        message.push_back(std::bit_cast<uint32_t>(static_cast<float>(angle)) >> shift);
    }
  }
  message[2] = message.size() - 3;
  message.push_back(XorOf(message));
  return message;
}

}  // namespace

void Emulator::Receive(ByteSpan bytes, Time now) {
  RunUntil(now);
  for (const char letter : TextOf(bytes)) {
    const bool ends = letter == unit_.terminator;
    if (!ends && line_.size() < kMaxCommandBytes) line_ += letter;
    if (!ends && unit_.terminator) continue;
    if (Execute(line_, now)) {
      if (executed_.size() == kMaxLoggedCommands) executed_.pop_front();
      executed_.push_back(line_);
      line_.clear();
    }
    if (ends) line_.clear();
  }
  if (!unit_.terminator) line_.clear();
}

Time Emulator::NextSend() const {
  return std::min(transmitter_.next_due(), continuous_ ? next_report_ : Time::max());
}

Bytes Emulator::Send(Time now) {
  RunUntil(now);
  return transmitter_.Take(now);
}

void Emulator::SetPluggedIn(Part part, bool plugged_in, Time now) {
  RunUntil(now);
  devices_.at(part).plugged_in = plugged_in;
  Reset(part, now);
}

bool Emulator::Execute(const std::string& command, Time now) {
  if (command == "TEST") {
    Transmit(BytesOf(fmt::format("{}\r\n", kBanner)), now);
  } else if (command == "POLL" || command == "CONT") {
    continuous_ = command == "CONT";
  } else if (command == "INT" || command == "FLOAT") {
    floats_ = command == "FLOAT";
  } else if (command == "HMD_ON" || command == "HMD_OFF" || command == "AB_RST") {
    const bool was_powered = powered_;
    if (command != "AB_RST") powered_ = command == "HMD_ON";
    if (command == "HMD_ON" && was_powered) return true;
    for (const Part part : kParts) Reset(part, now);
  } else {
    return ExecuteForPart(command, kHelmet, now) || ExecuteForPart(command, kPuck, now) ||
           ExecuteEeprom(command, now) || std::ranges::count(kSwitches, command) > 0;
  }
  return true;
}

bool Emulator::ExecuteForPart(const std::string& command, Part part, Time now) {
  const std::string tag = part == kHelmet ? "VF" : "CP";
  if (command == "P_" + tag) {
    if (!continuous_) Forward(part, now);
    return true;
  }
  if (command != "APP_ON_" + tag && command != "APP_OFF_" + tag) return false;
  if (BusDevice& device = devices_.at(part); now >= device.addressed_at)
    device.enabled = command.starts_with("APP_ON");
  return true;
}

bool Emulator::ExecuteEeprom(const std::string& command, Time now) {
  const bool reads = command.starts_with("RD_EE_") && command.size() == 10;
  const bool writes = command.starts_with("WR_EE_") && command.size() == 13;
  const std::optional<size_t> address =
      reads || writes ? HexIn(command.substr(6, 4)) : std::nullopt;
  if (!address || *address >= eeprom_.size()) return false;
  uint8_t& byte = eeprom_.at(*address);
  if (writes) byte = HexIn(command.substr(11)).value_or(byte);
  if (reads) Transmit(BytesOf(fmt::format("{:02X}\r\n", byte)), now);
  return true;
}

void Emulator::Reset(Part part, Time now) {
  BusDevice& device = devices_.at(part);
  device.enabled = false;
  device.addressed_at =
      powered_ && device.plugged_in ? now + kAddressingTime * (part + 1) : Time::max();
}

void Emulator::RunUntil(Time now) {
  next_report_ = std::max(next_report_, continuous_ ? now - kMaxBacklogTime : now);
  for (; continuous_ && next_report_ <= now;
       next_report_ += FromSeconds(kReportPeriod.count() / 2)) {
    Forward(next_part_, next_report_);
    next_part_ = next_part_ == kHelmet ? kPuck : kHelmet;
  }
}

void Emulator::Forward(Part part, Time time) {
  if (!devices_.at(part).enabled) return;
  const Format format = floats_ ? unit_.float_format : Format::kRaw;
  const Report report = sensors_.Sense(part, time, format);
  if (format != Format::kFloatText)
    return Transmit(ByteSpan(BusMessage(report, format)).subspan(1), time);
  const std::string angles =
      fmt::format("{:.2f},{:.2f},{:.2f}", report.yaw, report.pitch, report.roll);
  Transmit(BytesOf(part == kHelmet ? fmt::format("VF,{}\r\n", angles)
                                   : fmt::format("CP,{},{}\r\n", angles, report.buttons)),
           time);
}

void Emulator::Transmit(ByteSpan bytes, Time time) {
  transmitter_.Queue(bytes, time, ByteTime(unit_.baud));
}

}  // namespace blinktrack::vfx1
