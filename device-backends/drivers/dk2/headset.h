// Sets up one open DK2 headset and reads its HID reports. One thread owns it.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "device-backends/base/value.h"
#include "device-backends/drivers/dk2/protocol.h"
#include "device-backends/transport/hid.h"

namespace blinktrack::dk2 {

class Headset {
 public:
  Headset(std::unique_ptr<HidConnection> hid, WireListener& wire);
  // Restores the original settings with the LEDs off, if the headset still responds.
  ~Headset();

  // Reads the IMU calibration, the LED model, and the settings that the destructor restores.
  absl::Status ReadInitialState();
  // Returns the settings really in force.
  absl::StatusOr<Values> Apply(Values settings);
  // Sends a keep-alive when due, and passes the listener one report if it comes by the deadline.
  absl::Status Poll(Time deadline);

  std::string serial() const { return hid_->serial(); }
  Time last_report() const { return last_report_; }
  // When the headset's exposure counter last changed.
  Time last_flash() const { return last_flash_; }

 private:
  struct Originals {
    Configuration configuration;
    Ranges ranges;
    Tracking tracking;
  };

  absl::Status RestoreAfterReset();
  absl::StatusOr<Bytes> Get(ReportKind kind);
  absl::Status Set(const Bytes& report);
  template <typename Entry>
  absl::Status ReadEveryEntry(ReportKind kind);

  std::unique_ptr<HidConnection> hid_;
  WireListener& wire_;
  std::optional<Originals> originals_;
  Values settings_;
  std::optional<Tracking> tracking_;
  Time next_keep_alive_;
  Time last_report_;
  Time last_flash_;
  std::optional<uint16_t> exposure_;
};

}  // namespace blinktrack::dk2
