#include "device-backends/drivers/v4l2/driver.h"

#include <algorithm>
#include <cmath>

#include "device-backends/base/text.h"
#include "device-backends/core/camera_settings.h"
#include "device-backends/drivers/v4l2/controls.h"
#include "device-backends/drivers/v4l2/frame_unpacker.h"
#include "device-backends/drivers/v4l2/tuning.h"

namespace blinktrack::v4l2 {
namespace {

constexpr Range kFrameRates = {1, 1000};
// A webcam may take a couple of seconds over its first frame.
constexpr std::chrono::seconds kSilenceTimeout{4};
constexpr std::chrono::milliseconds kActionPoll{50};
// With auto_tune, the picture is metered this often, and tuned once it has been too bright for this
// long.
constexpr std::chrono::milliseconds kMeteringInterval{200};
constexpr std::chrono::milliseconds kTooBrightTimeout{700};
constexpr std::array kStreamSettings = {"width", "height", "frame_rate", "pixel_format"};

struct CaptureMode {
  UvcFormat format;
  double rate_hz = 0;
};

class WebcamDriver : public Driver {
 public:
  WebcamDriver(UvcOpener open, WireListener& wire) : open_(std::move(open)), wire_(wire) {}

  absl::StatusOr<Values> Start(const Values& settings) override {
    ASSIGN_OR_RETURN(video_, open_());
    RETURN_IF_ERROR(StartStream(settings));
    controls_ = std::make_unique<Controls>(*video_);
    table_ = SettingsWith(controls_->rows());
    // The configuration may be for another camera, so a control that fails is only a warning.
    warning_ = MessageOf(controls_->Write(settings));
    for (const auto& [name, value] : settings) {
      if (!value.is_null() && table_->Find(name) == nullptr)
        warning_ = fmt::format("the camera has no {}, so that setting does nothing.", name);
    }
    full_tuning_due_ = true;
    return ReadBackSettings(settings);
  }

  absl::Status Poll(Time deadline) override {
    ASSIGN_OR_RETURN(const std::optional<UvcFrame> frame, video_->NewestFrame(deadline));
    if (!frame) return absl::OkStatus();
    const Image image = unpacker_.Unpack(frame->bytes, mode_.format, wire_.WantsColour());
    if (image.pixels != nullptr) last_frame_ = frame->arrival;
    wire_.OnRecord({.time = frame->arrival,
                    .channel = Channel::kFrame,
                    .bytes = mode_.format.pixels == "MJPG" ? frame->bytes : ByteSpan(),
                    .image = image,
                    .stamp = frame->stamp,
                    .skipped = frame->skipped});
    return image.pixels != nullptr ? Tune(image) : absl::OkStatus();
  }

  absl::Status Act(const std::string& /*action*/, const Values& /*arguments*/,
                   ActionReporter& reporter) override {
    absl::Status status = BeginTuning(/*keep_time=*/false);
    tuning_on_request_ = true;
    for (double reported = -1; status.ok() && !tuning_->done();) {
      if (std::exchange(reported, tuning_->progress()) != reported)
        reporter.Progress(reported, "trying exposures");
      status = reporter.cancelled() ? absl::CancelledError()
               : condition().silent ? absl::FailedPreconditionError(condition().reason)
                                    : Poll(Now() + kActionPoll);
    }
    tuning_on_request_ = false;
    if (status.ok()) reporter.Result(tuning_->Report());
    EndTuning();
    return status;
  }

  Values TakeChanges() override { return std::exchange(changes_, {}); }

  absl::StatusOr<Values> Apply(const Values& settings) override {
    const bool restarts = std::ranges::any_of(
        kStreamSettings, [&](const char* name) { return settings.at(name) != settings_.at(name); });
    // The new settings overwrite the trial of a running tuning, so the tuning must start again.
    full_tuning_due_ |= tuning_ != nullptr || settings.at("auto_tune") != settings_.at("auto_tune");
    tuning_.reset();
    absl::Status applied = controls_->Write(settings);
    const bool restarted = applied.ok() && restarts;
    if (restarted) applied = StartStream(settings);
    if (applied.ok()) return ReadBackSettings(settings);
    controls_->Write(settings_).IgnoreError();
    if (restarted && !StartStream(settings_).ok()) return absl::UnavailableError(applied.message());
    return applied;
  }

  std::optional<SettingsTable> own_settings() const override { return table_; }

  void Stop() override {
    tuning_.reset();
    controls_.reset();
    video_.reset();
  }

  Condition condition() const override {
    if (Now() - last_frame_ < kSilenceTimeout) return {.reason = warning_};
    return {.silent = true,
            .reason =
                "no whole frames come. Try a smaller picture, another pixel_format or another USB "
                "port."};
  }

  Details details() const override {
    Details details = {{"format", mode_.format.pixels}};
    if (tuned_white_) details["tuned_white"] = std::to_string(*tuned_white_);
    return details;
  }

 private:
  absl::Status BeginTuning(bool keep_time) {
    full_tuning_due_ = false;
    tuning_.reset();
    ASSIGN_OR_RETURN(tuning_, Tuning::Begin(*controls_, settings_, keep_time));
    return absl::OkStatus();
  }

  // Keeps what a finished tuning chose, and otherwise puts the controls back.
  void EndTuning() {
    const std::unique_ptr<Tuning> tuning = std::move(tuning_);
    if (tuning == nullptr || !tuning->done()) return controls_->Write(settings_).IgnoreError();
    ReadBackSettings(settings_);
    for (const auto& [name, value] : tuning->Chosen()) changes_[name] = settings_.at(name);
    tuned_white_ = tuning->Report().at("white").integer();
    // If tuning left the picture too bright, it is not retried until the picture has been darker.
    bright_since_ = *tuned_white_ > ExposureTuner::kMaxUsableWhite ? Time::max() : Now();
  }

  absl::Status Tune(const Image& image) {
    if (tuning_on_request_) return tuning_->OnFrame(image);
    if (!settings_.at("auto_tune").flag()) return absl::OkStatus();
    absl::Status status;
    if (tuning_ != nullptr) {
      status = tuning_->OnFrame(image);
    } else if (full_tuning_due_ || HasBeenTooBright(image)) {
      status = BeginTuning(/*keep_time=*/!full_tuning_due_);
    }
    if (!status.ok() || (tuning_ != nullptr && tuning_->done())) EndTuning();
    if (!IsRefusal(status)) return status;
    warning_ = "auto_tune does nothing: " + MessageOf(status);
    bright_since_ = Time::max();
    return absl::OkStatus();
  }

  bool HasBeenTooBright(const Image& image) {
    const Time now = Now();
    if (now - metered_at_ < kMeteringInterval) return false;
    metered_at_ = now;
    if (WhiteLevelOf(image, MasksIn(settings_)) <= ExposureTuner::kMaxUsableWhite)
      bright_since_ = now;
    return now - kTooBrightTimeout > bright_since_;
  }

  absl::StatusOr<CaptureMode> TryMode(const UvcFormat& format, double rate_hz) {
    ASSIGN_OR_RETURN(UvcFormat got, video_->SetFormat(format));
    return CaptureMode{std::move(got), std::clamp(video_->SetFrameRate(rate_hz).value_or(rate_hz),
                                                  kFrameRates.min, kFrameRates.max)};
  }

  // Starts streaming in the first format that comes nearest in size, and then in rate.
  absl::Status StartStream(const Values& settings) {
    video_->Stop();
    const std::string& wanted = settings.at("pixel_format").text();
    const int width = settings.at("width").integer();
    const int height = settings.at("height").integer();
    const double rate_hz = settings.at("frame_rate").number();
    const auto mismatch = [&](const CaptureMode& mode) {
      return std::pair(std::abs(mode.format.width - width) + std::abs(mode.format.height - height),
                       std::round(std::max(0.0, rate_hz - mode.rate_hz)));
    };
    std::optional<CaptureMode> best;
    std::string other;
    for (const std::string pixels : kPixelFormats) {
      if (wanted != "auto" && wanted != pixels) continue;
      ASSIGN_OR_RETURN(const CaptureMode mode, TryMode({pixels, width, height}, rate_hz));
      const auto [min_side, max_side] = std::minmax(mode.format.width, mode.format.height);
      other = mode.format.pixels;
      if (other == pixels && min_side > 0 && max_side <= kMaxImageSide &&
          (!best || mismatch(mode) < mismatch(*best)))
        best = mode;
    }
    if (!best) {
      return absl::FailedPreconditionError(
          fmt::format("the camera offers {}, and not {}.", Quoted(other),
                      wanted == "auto" ? "GREY, YUYV, UYVY, NV12 or MJPG" : wanted));
    }
    ASSIGN_OR_RETURN(mode_, TryMode(best->format, rate_hz));
    last_frame_ = Now();
    absl::Status started = video_->Start();
    if (!absl::IsResourceExhausted(started) || wanted != "auto" || mode_.format.pixels == "MJPG")
      return started;
    // Compressed frames usually take less of a full bus.
    return StartStream(Overlaid(settings, {{"pixel_format", "MJPG"}})).ok() ? absl::OkStatus()
                                                                            : started;
  }

  Values ReadBackSettings(const Values& settings) {
    settings_ = Overlaid(Overlaid(settings, controls_->Read()),
                         {{"width", mode_.format.width},
                          {"height", mode_.format.height},
                          {"frame_rate", std::round(100 * mode_.rate_hz) / 100}});
    return settings_;
  }

  const UvcOpener open_;
  WireListener& wire_;
  std::unique_ptr<UvcConnection> video_;
  std::unique_ptr<Controls> controls_;
  std::optional<SettingsTable> table_;
  FrameUnpacker unpacker_;
  CaptureMode mode_;
  Values settings_;
  std::string warning_;
  Time last_frame_;

  std::unique_ptr<Tuning> tuning_;
  bool tuning_on_request_ = false;
  bool full_tuning_due_ = false;
  Time metered_at_;
  Time bright_since_;
  std::optional<int> tuned_white_;
  Values changes_;
};

}  // namespace

SettingsTable SettingsWith(const std::vector<Setting>& controls) {
  std::vector<std::string> formats = {"auto"};
  formats.insert(formats.end(), kPixelFormats.begin(), kPixelFormats.end());
  std::vector<Setting> rows = {
      Integer("width", {1, kMaxImageSide}, 640, "pixels",
              "The camera takes the nearest size that it has."),
      Integer("height", {1, kMaxImageSide}, 480, "pixels",
              "The camera takes the nearest size that it has."),
      Number("frame_rate", kFrameRates, 30, "Hz", "The camera takes the nearest rate that it has."),
      Choice("pixel_format", formats,
             "`auto` takes MJPG only if the size, the rate or a full bus needs it."),
      Flag("auto_tune", false,
           "Run the action tune at the start, and again when a brighter picture clips."),
  };
  std::ranges::move(ImageCameraSettings(), std::back_inserter(rows));
  rows.insert(rows.end(), controls.begin(), controls.end());
  return {std::move(rows), CheckBlobSettings};
}

std::unique_ptr<Driver> MakeDriver(UvcOpener open, WireListener& wire) {
  return std::make_unique<WebcamDriver>(std::move(open), wire);
}

}  // namespace blinktrack::v4l2
