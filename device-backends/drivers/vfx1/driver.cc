#include "device-backends/drivers/vfx1/driver.h"

#include <absl/strings/ascii.h>
#include <fmt/ranges.h>

#include <charconv>

#include "device-backends/drivers/vfx1/link.h"
#include "device-backends/drivers/vfx1/settings.h"

namespace blinktrack::vfx1 {
namespace {

using namespace std::chrono_literals;

// A Wiring board's boot loader may run for a couple of seconds after the port is opened.
constexpr Duration kBootTimeout = 3s;
constexpr Duration kTestTimeout = 1s;
constexpr Duration kProbeTimeout = 200ms;
// For the devices to announce themselves and be given their addresses.
constexpr Duration kBusStartDelay = 200ms;
// A part that should report, and has not for this long, is enabled again.
constexpr Duration kReportTimeout = 2s;

// The reply's form is unknown. Two hex digits at its end are the likeliest, and then a bare byte.
std::optional<int> EepromValueIn(const Bytes& reply) {
  if (reply.size() == 1) return reply[0];
  const std::string text(absl::StripAsciiWhitespace(std::string(TextOf(reply))));
  const std::string digits = text.substr(text.find_last_not_of("0123456789ABCDEFabcdef") + 1);
  int value = 0;
  if (digits.empty() || digits.size() > 2) return std::nullopt;
  std::from_chars(digits.data(), digits.data() + digits.size(), value, 16);
  return value;
}

class LinkboxDriver : public Driver {
 public:
  LinkboxDriver(SerialOpener open, WireListener& wire, std::stop_token stop)
      : open_(std::move(open)), wire_(wire), stop_(std::move(stop)) {}

  absl::StatusOr<Values> Start(const Values& settings) override {
    ASSIGN_OR_RETURN(std::unique_ptr<SerialConnection> port, open_());
    link_ = std::make_unique<Link>(SerialLine(std::move(port), wire_, stop_));
    settings_ = settings;
    RETURN_IF_ERROR(FindBaudRate());
    RETURN_IF_ERROR(StartBus());
    return settings_;
  }

  absl::Status Poll(Time deadline) override {
    if (const int rate = settings_.at("poll_rate").integer(); Polling() && rate > 0) {
      if (Now() >= next_poll_) {
        // The parts take turns, so that the linkbox has one command at a time.
        next_poll_ = std::max(next_poll_ + FromSeconds(0.5 / rate), Now());
        polled_ = polled_ == kHelmet ? kPuck : kHelmet;
        if (ReportsOn(settings_, polled_)) RETURN_IF_ERROR(link_->Write(PollCommand(polled_)));
      }
      deadline = std::min(deadline, next_poll_);
    }
    RETURN_IF_ERROR(link_->Listen(deadline - Now()));
    return link_->listen_time() - checked_at_ > kReportTimeout ? CheckParts() : absl::OkStatus();
  }

  absl::StatusOr<Values> Apply(const Values& settings) override {
    const auto changes = [&](const char* name) { return settings.at(name) != settings_.at(name); };
    RETURN_IF_ERROR(link_->Configure(settings));
    if (changes("baud") || changes("terminator")) {
      ASSIGN_OR_RETURN(const bool answers, link_->Test(kTestTimeout));
      if (!answers) {
        RETURN_IF_ERROR(link_->Configure(settings_));
        return absl::FailedPreconditionError(
            "the linkbox does not answer with that baud rate and terminator, so they are "
            "unchanged.");
      }
    }
    const bool switched = changes("power");
    const std::vector<std::string> in_force = ModeCommands(std::exchange(settings_, settings));
    RETURN_IF_ERROR(switched ? StartBus() : SendModes(in_force));
    expected_since_ = link_->listen_time();
    return settings_;
  }

  absl::Status Act(const std::string& action, const Values& arguments,
                   ActionReporter& reporter) override {
    if (action == "reset_bus") return StartBus();
    if (action == "press") return Press(arguments.at("side").text(), arguments.at("key").text());
    if (action == "test") {
      ASSIGN_OR_RETURN(const bool answers, link_->Test(kTestTimeout));
      if (!answers) return absl::FailedPreconditionError("the linkbox does not answer TEST.");
      reporter.Result({{"reply", std::string(kBanner)}});
      return absl::OkStatus();
    }
    if (action == "write_eeprom" && !arguments.at("confirm").flag()) {
      return Invalid(
          "the EEPROM may hold the linkbox's calibration. To write to it, add confirm=true.");
    }
    // The stream would hide the reply.
    RETURN_IF_ERROR(link_->Send("POLL"));
    const absl::StatusOr<Values> result =
        action == "poll" ? PollOnce(arguments) : UseEeprom(arguments);
    if (result.ok()) reporter.Result(*result);
    if (!Polling()) RETURN_IF_ERROR(link_->Send("CONT"));
    return result.status();
  }

  void Stop() override {
    for (const std::string& command :
         {std::string("POLL"), ReportsCommand(kHelmet, false), ReportsCommand(kPuck, false)}) {
      if (!link_ || !link_->Write(command).ok()) break;
      SleepUntil(Now() + 10ms);
    }
    link_.reset();
  }

  Condition condition() const override {
    if (!Missing(kHelmet)) return {};
    if (ShouldReport(kPuck) && !Missing(kPuck))
      return {.reason = "the puck reports, but not the helmet. Run the action reset_bus."};
    return {
        .silent = true,
        .reason = FormatOf(settings_) == Format::kRaw
                      ? "the linkbox answers, but the helmet sends nothing. Check its cable, or "
                        "run the action reset_bus."
                      : "no angles can be read. Try the other float_layout, or format = \"raw\"."};
  }

  Details details() const override { return {}; }

 private:
  bool Polling() const { return settings_.at("mode").text() == "poll"; }
  bool ShouldReport(Part part) const {
    return ReportsOn(settings_, part) && (!Polling() || settings_.at("poll_rate").integer() > 0);
  }
  bool Missing(Part part) const {
    return ShouldReport(part) &&
           link_->listen_time() -
                   std::max(link_->last_report_at(part).value_or(Duration()), expected_since_) >
               kReportTimeout;
  }

  absl::Status FindBaudRate() {
    const int configured = settings_.at("baud").integer();
    std::vector<int> rates = {configured};
    std::ranges::remove_copy(kBaudRates, std::back_inserter(rates), configured);
    for (const int baud : rates) {
      settings_["baud"] = baud;
      RETURN_IF_ERROR(link_->Configure(settings_));
      ASSIGN_OR_RETURN(const bool answers,
                       link_->Test(baud == configured ? kBootTimeout : kProbeTimeout));
      // Reports show that the rate is right, even if the linkbox is too busy to answer.
      if (answers || link_->last_report_at(kHelmet)) return absl::OkStatus();
    }
    return absl::UnavailableError(
        "nothing answers TEST at any baud rate. Check the linkbox's power and the port, or try "
        "another terminator.");
  }

  absl::Status StartBus() {
    RETURN_IF_ERROR(link_->Send("POLL"));
    RETURN_IF_ERROR(link_->Send(PowerCommand()));
    if (settings_.at("power").flag()) {
      RETURN_IF_ERROR(link_->Pause(kBusStartDelay));
      RETURN_IF_ERROR(link_->Send("AB_RST"));
      RETURN_IF_ERROR(link_->Pause(kBusStartDelay));
    }
    RETURN_IF_ERROR(SendModes({}));
    checked_at_ = expected_since_ = link_->listen_time();
    return absl::OkStatus();
  }

  std::string PowerCommand() const { return settings_.at("power").flag() ? "HMD_ON" : "HMD_OFF"; }

  absl::Status SendModes(const std::vector<std::string>& in_force) {
    for (const std::string& command : ModeCommands(settings_)) {
      if (std::ranges::count(in_force, command) == 0) RETURN_IF_ERROR(link_->Send(command));
    }
    return absl::OkStatus();
  }

  // A replugged part needs enabling, and a restarted linkbox has lost its modes. Resending the
  // modes is harmless, so nothing is reset.
  absl::Status CheckParts() {
    const Duration since = std::exchange(checked_at_, link_->listen_time());
    const auto reported = [&](Part part) { return link_->last_report_at(part) > since; };
    if (!reported(kHelmet) && !reported(kPuck)) {
      ASSIGN_OR_RETURN(const bool answers, link_->Test(kTestTimeout));
      if (!answers)
        return absl::UnavailableError("the linkbox has stopped answering. Check its power.");
    }
    if (!reported(kHelmet) && !(reported(kPuck) && !ShouldReport(kHelmet))) {
      RETURN_IF_ERROR(link_->Send(PowerCommand()));
      return SendModes({});
    }
    return ShouldReport(kPuck) && !reported(kPuck) ? link_->Send(ReportsCommand(kPuck, true))
                                                   : absl::OkStatus();
  }

  absl::Status Press(const std::string& side, const std::string& key) {
    static const std::map<std::string, std::string> kKeys = {
        {"up", "INC"}, {"down", "DEC"}, {"select", "SEL"}, {"menu", "MAN"}};
    return link_->Send((side == "left" ? "L_" : "R_") + kKeys.at(key));
  }

  absl::StatusOr<Values> PollOnce(const Values& arguments) {
    const std::string& name = arguments.at("part").text();
    ASSIGN_OR_RETURN(const std::optional<Report> report,
                     link_->Poll(name == "puck" ? kPuck : kHelmet));
    if (!report)
      return absl::FailedPreconditionError(
          fmt::format("the {} does not report. Is it plugged in, and are its reports on?", name));
    Values result = {{"pitch", report->pitch}, {"roll", report->roll}};
    if (report->part == kPuck) return Overlaid(result, {{"button_byte", report->buttons}});
    if (report->calibrated) return Overlaid(result, {{"yaw", report->yaw}});
    return Overlaid(result, {{"sine", report->sine}, {"cosine", report->cosine}});
  }

  absl::StatusOr<Values> UseEeprom(const Values& arguments) {
    const int address = arguments.at("address").integer();
    if (arguments.contains("value"))
      RETURN_IF_ERROR(link_->Send(WriteEepromCommand(address, arguments.at("value").integer())));
    ASSIGN_OR_RETURN(const Bytes reply, link_->Query(ReadEepromCommand(address)));
    const std::optional<int> value = EepromValueIn(reply);
    return Values{{"value", value ? Value(*value) : Value()},
                  {"reply_hex", fmt::format("{:02x}", fmt::join(reply, " "))}};
  }

  const SerialOpener open_;
  WireListener& wire_;
  const std::stop_token stop_;
  std::unique_ptr<Link> link_;
  Values settings_;
  Time next_poll_;
  Part polled_ = kPuck;
  // These two are readings of Link::listen_time.
  Duration checked_at_{};
  Duration expected_since_{};
};

}  // namespace

std::unique_ptr<Driver> MakeDriver(SerialOpener open, WireListener& wire, std::stop_token stop) {
  return std::make_unique<LinkboxDriver>(std::move(open), wire, std::move(stop));
}

}  // namespace blinktrack::vfx1
