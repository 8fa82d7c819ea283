#include "device-backends/transport/serial_line.h"

#include <fmt/ranges.h>

#include <algorithm>

namespace blinktrack {
namespace {

constexpr Duration kMaxReadWait = std::chrono::milliseconds(50);

}  // namespace

absl::Status SerialLine::SetBaud(int baud) {
  RETURN_IF_ERROR(port_->SetBaud(baud));
  baud_ = baud;
  return absl::OkStatus();
}

absl::Status SerialLine::Write(ByteSpan bytes) {
  RETURN_IF_ERROR(port_->Write(bytes));
  wire_.OnRecord({Now(), Channel::kSent, bytes});
  return absl::OkStatus();
}

absl::StatusOr<ByteSpan> SerialLine::Read(Duration wait) {
  if (stop_.stop_requested()) return absl::CancelledError("the server is stopping.");
  wait = std::clamp(wait, Duration::zero(), kMaxReadWait);
  const Time start = Now();
  ASSIGN_OR_RETURN(const ByteSpan bytes, port_->Read(start + wait));
  if (!bytes.empty()) wire_.OnRecord({Now(), Channel::kSerial, bytes});
  listen_time_ += std::min(Now() - start, wait);
  return bytes;
}

Setting PortKey() {
  return {.name = "port",
          .type = SettingType::kText,
          .help = R"(The serial port, such as "/dev/ttyUSB0".)",
          .identifies = true};
}

SerialOpener PortIn(const Values& keys) {
  if (const Value& port = keys.at("port"); !port.is_null()) return SystemSerial(port.text());
  // There is no default port, because commands could reach whatever else is plugged in.
  return [] {
    return absl::FailedPreconditionError(
        R"(it has no port. Add port = "/dev/ttyUSB0", or its like, to the configuration.)");
  };
}

Setting BaudSetting(std::span<const int> rates, std::string help) {
  const auto [slowest, fastest] = std::ranges::minmax(rates);
  return {.name = "baud",
          .range = {1.0 * slowest, 1.0 * fastest},
          .initial = rates.front(),
          .unit = "bit/s",
          .help = std::move(help)};
}

absl::Status CheckBaud(const Values& settings, std::span<const int> rates) {
  const int baud = settings.at("baud").integer();
  if (std::ranges::count(rates, baud) > 0) return absl::OkStatus();
  return Invalid("baud must be one of {}, not {}.", fmt::join(rates, ", "), baud);
}

}  // namespace blinktrack
