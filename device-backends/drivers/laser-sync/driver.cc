#include "device-backends/drivers/laser-sync/driver.h"

#include <algorithm>

#include <cmath>
#include "device-backends/base/text.h"
#include "device-backends/drivers/laser-sync/settings.h"
#include "device-backends/transport/serial_line.h"

namespace blinktrack::laser_sync {
namespace {

using namespace std::chrono_literals;

// Four orders messages in a row may be lost before the lasers go off.
constexpr Duration kOrdersInterval = 200ms;
// Opening the port resets an Arduino, whose boot loader then waits for up to 2 s.
constexpr Duration kBootTimeout = 4s;
// The base station reports every 0.5 s even at a camera's slowest rate.
constexpr Duration kReportTimeout = 2s;
// Long enough for the largest upload of codes, and a report after it.
constexpr Duration kUploadInterval = 800ms;

class BaseStationDriver : public Driver {
 public:
  BaseStationDriver(SerialOpener open, WireListener& wire, std::stop_token stop)
      : open_(std::move(open)), wire_(wire), stop_(std::move(stop)) {}

  // Waits for a report first, so that nothing is sent to a boot loader or to some other device.
  absl::StatusOr<Values> Start(const Values& settings) override {
    ASSIGN_OR_RETURN(std::unique_ptr<SerialConnection> port, open_());
    line_ = std::make_unique<SerialLine>(std::move(port), wire_, stop_);
    RETURN_IF_ERROR(line_->SetBaud(kHostBaud));
    while (!last_report_at_ && line_->listen_time() < kBootTimeout)
      RETURN_IF_ERROR(ReadReports(kBootTimeout));
    if (!last_report_at_)
      return absl::UnavailableError(
          "no base station reports on that port. Check the port, and flash base.hex.");
    settings_ = settings;
    RETURN_IF_ERROR(Upload());
    return settings_;
  }

  absl::Status Poll(Time deadline) override {
    RETURN_IF_ERROR(ReadReports(deadline - Now()));
    if (line_->listen_time() - last_report_at_.value_or(Duration()) > kReportTimeout)
      return absl::UnavailableError("the base station has stopped reporting. Check its cable.");
    // The base station loses its codes when it restarts.
    if (!report_.ready && Now() - uploaded_at_ > kUploadInterval) return Upload();
    return Now() - ordered_at_ > kOrdersInterval ? SendOrders() : absl::OkStatus();
  }

  absl::StatusOr<Values> Apply(const Values& settings) override {
    const bool new_codes = settings.at("codes") != settings_.at("codes");
    settings_ = settings;
    RETURN_IF_ERROR(new_codes ? Upload() : SendOrders());
    return settings_;
  }

  void Stop() override {
    if (last_report_at_ && !settings_.empty()) {
      settings_["lasers"] = false;
      settings_["trigger_rate"] = 0;
      SendOrders().IgnoreError();
    }
    line_.reset();
    last_report_at_.reset();
    follows_since_.reset();
  }

  Condition condition() const override {
    if (follows_since_ && line_->listen_time() - *follows_since_ > kUploadInterval)
      return {.silent = !report_.in_sync,
              .reason =
                  "its firmware is too old to trigger the cameras, and only follows D2. Flash this "
                  "release's base.hex, or set trigger_rate to 0."};
    if (report_.in_sync || line_->listen_time() - synced_at_ < kOrdersInterval)
      return {.reason = WhyNoFill()};
    return {.silent = true,
            .reason =
                "no sync pulses come, so the lasers are off. Check that the master camera runs, "
                "and its wire to D2."};
  }

  Details details() const override { return {}; }

 private:
  // Empty if fill light is off or works.
  std::string WhyNoFill() const {
    if (!settings_.at("fill").flag() || report_.period_4us == 0) return "";
    const int exposure_us = settings_.at("exposure").integer();
    if (exposure_us == 0) return "fill adds no light while the cameras' exposure is unknown.";
    // The measured period jitters, and the text must not change with it.
    const double period_us = 1e6 / std::round(1e6 / (4.0 * report_.period_4us));
    const double max_exposure_us =
        period_us * (1 - OrdersFor(settings_).guard / 256.0) - 2 * kFillMarginUs;
    if (exposure_us < max_exposure_us) return "";
    if (max_exposure_us <= 0)
      return "fill has no room between the exposures, and adds no light. Lower guard.";
    return fmt::format(
        "fill has no room between the exposures, and adds no light. Shorten the cameras' exposure "
        "from {} µs to well under {:.0f}, or lower guard.",
        exposure_us, max_exposure_us);
  }

  absl::Status ReadReports(Duration wait) {
    ASSIGN_OR_RETURN(const ByteSpan bytes, line_->Read(wait));
    for (const uint8_t byte : bytes) {
      const Message* message = reader_.Push(byte);
      if (message != nullptr && message->version() != kProtocolVersion) {
        return absl::UnavailableError(
            fmt::format("its firmware speaks protocol {}, and this server speaks {}. Flash this "
                        "release's base.hex.",
                        message->version(), kProtocolVersion));
      }
      if (message == nullptr || !report_.Read(*message)) continue;
      if (report_.in_sync || !last_report_at_) synced_at_ = line_->listen_time();
      last_report_at_ = line_->listen_time();
      const bool should_lead = !settings_.empty() && TriggerFor(settings_).period_4us > 0;
      if (report_.leading || !report_.ready || !should_lead) {
        follows_since_.reset();
      } else if (!follows_since_) {
        follows_since_ = last_report_at_;
      }
    }
    return absl::OkStatus();
  }

  absl::Status Send(const Message& message) {
    return line_->Write({message.bytes, message.size()});
  }

  absl::Status Upload() {
    for (const Message& message : CodeMessagesFor(settings_)) RETURN_IF_ERROR(Send(message));
    uploaded_at_ = Now();
    return SendOrders();
  }

  absl::Status SendOrders() {
    ordered_at_ = Now();
    RETURN_IF_ERROR(Send(OrdersFor(settings_).Write()));
    const Trigger trigger = TriggerFor(settings_);
    return trigger.period_4us > 0 || report_.leading ? Send(trigger.Write()) : absl::OkStatus();
  }

  SerialOpener open_;
  WireListener& wire_;
  std::stop_token stop_;
  std::unique_ptr<SerialLine> line_;
  Values settings_;
  MessageReader reader_;
  Report report_;
  // These three are readings of SerialLine::listen_time.
  std::optional<Duration> last_report_at_;
  std::optional<Duration> follows_since_;  // While it has been told to lead, and does not.
  Duration synced_at_{};
  Time ordered_at_;
  Time uploaded_at_;
};

}  // namespace

std::unique_ptr<Driver> MakeDriver(SerialOpener open, WireListener& wire, std::stop_token stop) {
  return std::make_unique<BaseStationDriver>(std::move(open), wire, std::move(stop));
}

}  // namespace blinktrack::laser_sync
