#include "device-backends/drivers/c120/driver.h"

#include <utility>

#include "device-backends/drivers/c120/settings.h"

namespace blinktrack::c120 {
namespace {

using namespace std::chrono_literals;

// How long after a frame was due the camera counts as silent.
constexpr Duration kSilenceTimeout = 1s;
constexpr Duration kIdentifyBlink = 250ms;

class CameraDriver : public Driver {
 public:
  CameraDriver(std::unique_ptr<UsbBus> bus, Selector selector, WireListener& wire)
      : bus_(std::move(bus)), selector_(std::move(selector)), wire_(wire) {}

  absl::StatusOr<Values> Start(const Values& settings) override {
    ASSIGN_OR_RETURN(Link link, Link::Open(*bus_, selector_, wire_));
    link_ = std::make_unique<Link>(std::move(link));
    silence_is_normal_ = settings.at("fill_empty_frames").flag();
    RETURN_IF_ERROR(StartVideo(ConfigurationOf(settings)));
    return settings;
  }

  absl::Status Poll(Time deadline) override {
    ASSIGN_OR_RETURN(const std::optional<UsbTransfer> transfer,
                     link_->usb().NextTransfer(deadline));
    if (transfer && !transfer->bytes.empty()) {
      last_data_ = transfer->arrival;
      wire_.OnRecord({transfer->arrival, Channel::kData, transfer->bytes});
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Values> Apply(const Values& settings) override {
    silence_is_normal_ = settings.at("fill_empty_frames").flag();
    if (const Configuration wanted = ConfigurationOf(settings); wanted != configuration_) {
      RETURN_IF_ERROR(StopVideo());  // Mohaghegh's report requires a stop before any new setting.
      RETURN_IF_ERROR(StartVideo(wanted));
    }
    return settings;
  }

  absl::Status Act(const std::string& /*action*/, const Values& arguments,
                   ActionReporter& reporter) override {
    return Identify(FromSeconds(arguments.at("seconds").number()), reporter);
  }

  void Stop() override {
    if (link_) StopVideo().IgnoreError();
    link_.reset();
  }

  Condition condition() const override {
    const Seconds interval((configuration_.decimation + 1.0) / configuration_.hardware_rate_hz());
    if (!silence_is_normal_ && Now() - last_data_ > kSilenceTimeout + interval) {
      return {.silent = true, .reason = WhySilent()};
    }
    if (configuration_.greyscale) {
      return {.reason = "greyscale pictures cannot be decoded. Set greyscale to false to track."};
    }
    if (configuration_.exposure_lines > kMaxLeakFreeExposureLines) {
      return {.reason = fmt::format("an exposure above {} lines may let pens leak between slots.",
                                    kMaxLeakFreeExposureLines)};
    }
    return {};
  }

  Details details() const override {
    Details details = {{"port", link_->port()}};
    if (const std::optional<Information>& information = link_->information()) {
      details["serial"] = std::to_string(information->serial);
      if (information->revision) details["revision"] = std::to_string(*information->revision);
    }
    return details;
  }

 private:
  absl::Status StartVideo(const Configuration& configuration) {
    configuration_ = configuration;
    RETURN_IF_ERROR(link_->usb().StartStream(kDataEndpoint));
    RETURN_IF_ERROR(link_->Send(StartSequence(configuration)));
    last_data_ = Now();
    return absl::OkStatus();
  }

  absl::Status StopVideo() {
    absl::Status sent = link_->Send(StopSequence());
    link_->usb().StopStream();
    return sent;
  }

  // Blinks the red LED, and goes on tracking meanwhile.
  absl::Status Identify(Duration length, ActionReporter& reporter) {
    const int64_t blinks = length / kIdentifyBlink;
    for (int64_t blink = 0; blink < blinks && !reporter.cancelled(); ++blink) {
      reporter.Progress(static_cast<double>(blink) / static_cast<double>(blinks), "blinking");
      RETURN_IF_ERROR(link_->Send({SetLed(kRedLed, blink % 2 == 0)}));
      for (const Time until = Now() + kIdentifyBlink; Now() < until;) RETURN_IF_ERROR(Poll(until));
    }
    RETURN_IF_ERROR(link_->Send({SetLed(kRedLed, configuration_.red_led)}));
    const Details found = details();
    reporter.Result(Values(found.begin(), found.end()));
    return absl::OkStatus();
  }

  std::string WhySilent() const {
    if (const std::optional<CameraStatus>& status = link_->status();
        status && !status->fpga_loaded) {
      return "no frames come, and the camera says that it has no FPGA image. blinktrack ships "
             "none: start the camera once with the vendor's driver, and keep it powered.";
    }
    return "no frames come. Check the sync cable. If frames come only while a pen is on, set "
           "fill_empty_frames.";
  }

  std::unique_ptr<UsbBus> bus_;
  Selector selector_;
  WireListener& wire_;
  std::unique_ptr<Link> link_;
  Configuration configuration_{};
  bool silence_is_normal_ = false;
  Time last_data_;
};

}  // namespace

std::vector<Action> Actions() {
  return {{.name = "identify",
           .help = "Blinks the red LED, to show which camera this is.",
           .arguments = {{{.name = "seconds",
                           .type = SettingType::kNumber,
                           .range = {0.5, 30},
                           .initial = 3,
                           .unit = "s",
                           .help = "How long to blink."}}}}};
}

std::unique_ptr<Driver> MakeDriver(std::unique_ptr<UsbBus> bus, Selector selector,
                                   WireListener& wire) {
  return std::make_unique<CameraDriver>(std::move(bus), std::move(selector), wire);
}

}  // namespace blinktrack::c120
