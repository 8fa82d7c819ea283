#pragma once

#include <memory>
#include <optional>
#include <string>

#include "device-backends/base/value.h"
#include "device-backends/drivers/dk2/protocol.h"
#include "device-backends/transport/hid.h"

namespace blinktrack::dk2 {

// The talk with one open headset. It belongs to one thread.
class Headset {
 public:
  Headset(std::unique_ptr<HidConnection> hid, WireListener& wire);
  // Puts back what it changed, as far as the headset still answers.
  ~Headset();

  // Reads the calibration, the LEDs, and what will have to be put back.
  absl::Status Survey();
  // Returns the settings really in force.
  absl::StatusOr<Values> Apply(Values settings);
  // Keeps the headset alive, and passes on one report if it comes by the deadline.
  absl::Status Poll(Time deadline);

  std::string serial() const { return hid_->serial(); }
  Time last_report() const { return last_report_; }
  // When its count of exposures last changed.
  Time last_flash() const { return last_flash_; }

 private:
  struct Originals {
    Configuration configuration;
    Ranges ranges;
    Tracking tracking;
  };

  absl::StatusOr<Bytes> Get(ReportKind kind);
  absl::Status Set(const Bytes& report);
  template <typename Entry>
  absl::Status ReadEveryEntry(ReportKind kind);

  std::unique_ptr<HidConnection> hid_;
  WireListener& wire_;
  std::optional<Originals> originals_;
  std::optional<Tracking> tracking_;
  Time next_keep_alive_;
  Time last_report_;
  Time last_flash_;
  std::optional<uint16_t> exposure_;
};

}  // namespace blinktrack::dk2
