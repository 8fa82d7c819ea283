// The serial drivers' wrapper around a port. SerialLine passes all traffic to the WireListener,
// ends reads when the server stops, and keeps a clock that excludes host stalls. One thread owns
// it.
#pragma once

#include <span>
#include <stop_token>

#include "device-backends/core/settings.h"
#include "device-backends/transport/serial.h"

namespace blinktrack {

class SerialLine {
 public:
  SerialLine(std::unique_ptr<SerialConnection> port, WireListener& wire, std::stop_token stop)
      : port_(std::move(port)), wire_(wire), stop_(std::move(stop)) {}

  absl::Status SetBaud(int baud);
  int baud() const { return baud_; }

  absl::Status Write(ByteSpan bytes);
  // The bytes that arrive within `wait`, which is capped at 50 ms. They are valid until the next
  // call. Returns Cancelled when the server is stopping.
  absl::StatusOr<ByteSpan> Read(Duration wait);

  // The total time in Read, each call counted up to its `wait`. Drivers measure their timeouts on
  // this clock, so that a stalled host does not look like a silent device.
  Duration listen_time() const { return listen_time_; }

 private:
  std::unique_ptr<SerialConnection> port_;
  WireListener& wire_;
  std::stop_token stop_;
  int baud_ = 0;
  Duration listen_time_{};
};

// The key `port`, and the opener for its value.
Setting PortKey();
SerialOpener PortIn(const Values& keys);

// The setting `baud`, and a rule for `check_together`.
Setting BaudSetting(std::span<const int> rates, std::string help);
absl::Status CheckBaud(const Values& settings, std::span<const int> rates);

}  // namespace blinktrack
