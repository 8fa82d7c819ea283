#pragma once

#include <span>
#include <stop_token>

#include "device-backends/core/settings.h"
#include "device-backends/transport/serial.h"

namespace blinktrack {

// What every serial driver needs of its port: it tells the wire's listener all that passes, stops
// waiting when the server does, and keeps a clock that stands still while the host is stalled. It
// belongs to one thread.
class SerialLine {
 public:
  SerialLine(std::unique_ptr<SerialConnection> port, WireListener& wire, std::stop_token stop)
      : port_(std::move(port)), wire_(wire), stop_(std::move(stop)) {}

  absl::Status SetBaud(int baud);
  int baud() const { return baud_; }

  absl::Status Write(ByteSpan bytes);
  // What comes within this time, which is cut to a short one. Valid until the next call. Cancelled
  // means that the server is stopping.
  absl::StatusOr<ByteSpan> Read(Duration wait);

  // The time spent listening. Time-outs go by this, so that a stall is never blamed on the device.
  Duration listened() const { return listened_; }

 private:
  std::unique_ptr<SerialConnection> port_;
  WireListener& wire_;
  std::stop_token stop_;
  int baud_ = 0;
  Duration listened_{};
};

// The key `port`, and the opener for its value.
Setting PortKey();
SerialOpener PortIn(const Values& keys);

// The setting `baud`, and a rule for `check_together`.
Setting BaudSetting(std::span<const int> rates, std::string help);
absl::Status CheckBaud(const Values& settings, std::span<const int> rates);

}  // namespace blinktrack
