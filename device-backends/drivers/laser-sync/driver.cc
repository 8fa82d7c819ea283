#include "device-backends/drivers/laser-sync/driver.h"

#include <algorithm>

#include "device-backends/base/text.h"
#include "device-backends/drivers/laser-sync/settings.h"
#include "device-backends/transport/serial_line.h"

namespace blinktrack::laser_sync {
namespace {

using namespace std::chrono_literals;

// Four in a row may be lost before the lasers go off.
constexpr Duration kOrdersInterval = 200ms;
// Opening the port resets an Arduino, whose boot loader then waits for up to 2 s.
constexpr Duration kBootTimeout = 4s;
// It reports every 0.5 s even at a camera's slowest rate.
constexpr Duration kReportTimeout = 2s;
// The longest upload, and a report after it.
constexpr Duration kUploadInterval = 800ms;

class BaseDriver : public Driver {
 public:
  BaseDriver(SerialOpener open, WireListener& wire, std::stop_token stop)
      : open_(std::move(open)), wire_(wire), stop_(std::move(stop)) {}

  // It listens first: a boot loader, or some other device, is sent nothing.
  absl::StatusOr<Values> Start(const Values& settings) override {
    ASSIGN_OR_RETURN(std::unique_ptr<SerialConnection> port, open_());
    line_ = std::make_unique<SerialLine>(std::move(port), wire_, stop_);
    RETURN_IF_ERROR(line_->SetBaud(kHostBaud));
    while (!heard_at_ && line_->listened() < kBootTimeout) RETURN_IF_ERROR(Listen(kBootTimeout));
    if (!heard_at_)
      return absl::UnavailableError(
          "no base station reports on that port. Check the port, and flash base.hex.");
    settings_ = settings;
    RETURN_IF_ERROR(Upload());
    return settings_;
  }

  absl::Status Poll(Time deadline) override {
    RETURN_IF_ERROR(Listen(deadline - Now()));
    if (line_->listened() - heard_at_.value_or(Duration()) > kReportTimeout)
      return absl::UnavailableError("the base station has stopped reporting. Check its cable.");
    // It forgets its codes when it restarts.
    if (!report_.ready && Now() - uploaded_at_ > kUploadInterval) return Upload();
    return Now() - ordered_at_ > kOrdersInterval ? Order() : absl::OkStatus();
  }

  absl::StatusOr<Values> Apply(const Values& settings) override {
    const bool new_codes = settings.at("codes") != settings_.at("codes");
    settings_ = settings;
    RETURN_IF_ERROR(new_codes ? Upload() : Order());
    return settings_;
  }

  void Stop() override {
    if (heard_at_ && !settings_.empty()) {
      settings_["lasers"] = false;
      Order().IgnoreError();
    }
    line_.reset();
    heard_at_.reset();
  }

  Condition condition() const override {
    if (report_.in_sync || line_->listened() - synced_at_ < kOrdersInterval) return {};
    return {.silent = true,
            .reason =
                "no sync pulses come, so the lasers are off. Check that the master camera runs, "
                "and its wire to D2."};
  }

  Details details() const override { return {}; }

 private:
  absl::Status Listen(Duration wait) {
    ASSIGN_OR_RETURN(const ByteSpan bytes, line_->Read(wait));
    for (const uint8_t byte : bytes) {
      const Message* message = reader_.Take(byte);
      if (message != nullptr && message->version() != kProtocolVersion) {
        return absl::UnavailableError(
            fmt::format("its firmware speaks protocol {}, and this server speaks {}. Flash this "
                        "release's base.hex.",
                        message->version(), kProtocolVersion));
      }
      if (message == nullptr || !report_.Read(*message)) continue;
      if (report_.in_sync || !heard_at_) synced_at_ = line_->listened();
      heard_at_ = line_->listened();
    }
    return absl::OkStatus();
  }

  absl::Status Send(const Message& message) {
    return line_->Write({message.bytes, message.size()});
  }

  absl::Status Upload() {
    for (const Message& message : CodeMessagesFor(settings_)) RETURN_IF_ERROR(Send(message));
    uploaded_at_ = Now();
    return Order();
  }

  absl::Status Order() {
    ordered_at_ = Now();
    return Send(OrdersFor(settings_).Write());
  }

  SerialOpener open_;
  WireListener& wire_;
  std::stop_token stop_;
  std::unique_ptr<SerialLine> line_;
  Values settings_;
  MessageReader reader_;
  Report report_;
  // These two are by the line's clock.
  std::optional<Duration> heard_at_;
  Duration synced_at_{};
  Time ordered_at_;
  Time uploaded_at_;
};

}  // namespace

std::unique_ptr<Driver> MakeDriver(SerialOpener open, WireListener& wire, std::stop_token stop) {
  return std::make_unique<BaseDriver>(std::move(open), wire, std::move(stop));
}

}  // namespace blinktrack::laser_sync
