#include "device-backends/v4l2/driver.h"

#include <algorithm>
#include <cmath>

#include "device-backends/core/camera_settings.h"
#include "device-backends/core/text.h"
#include "device-backends/v4l2/controls.h"
#include "device-backends/v4l2/greyscale.h"

namespace blinktrack::v4l2 {
namespace {

constexpr int kLongestSide = 8192;
constexpr Range kFrameRates = {1, 1000};
// A webcam may take a couple of seconds over its first frame.
constexpr std::chrono::seconds kSilence{4};
constexpr std::array kStreamSettings = {"width", "height", "frame_rate", "pixel_format"};

struct Offer {
  VideoFormat format;
  double rate_hz = 0;
};

class WebcamDriver : public Driver {
 public:
  WebcamDriver(VideoOpener open, WireListener& wire) : open_(std::move(open)), wire_(wire) {}

  absl::StatusOr<Values> Start(const Values& settings) override {
    ASSIGN_OR_RETURN(video_, open_());
    RETURN_IF_ERROR(Stream(settings));
    controls_ = std::make_unique<Controls>(*video_);
    table_ = SettingsWith(controls_->rows());
    // The configuration may have been written for another camera, which is no reason not to track.
    warning_ = MessageOf(controls_->Write(settings));
    for (const auto& [name, value] : settings) {
      if (!value.is_null() && table_->Find(name) == nullptr)
        warning_ = fmt::format("the camera has no {}, so that setting does nothing.", name);
    }
    return Adopt(settings);
  }

  absl::Status Poll(Time deadline) override {
    ASSIGN_OR_RETURN(const std::optional<VideoFrame> frame, video_->NextFrame(deadline));
    if (!frame) return absl::OkStatus();
    const Image image = greyscale_.Of(frame->bytes, offer_.format);
    if (image.pixels != nullptr) last_frame_ = frame->arrival;
    wire_.Hear({.time = frame->arrival,
                .channel = Channel::kFrame,
                .image = image,
                .stamp = frame->stamp});
    return absl::OkStatus();
  }

  absl::StatusOr<Values> Apply(const Values& settings) override {
    const bool restarts = std::ranges::any_of(
        kStreamSettings, [&](const char* name) { return settings.at(name) != settings_.at(name); });
    absl::Status applied = controls_->Write(settings);
    const bool restarted = applied.ok() && restarts;
    if (restarted) applied = Stream(settings);
    if (applied.ok()) return Adopt(settings);
    controls_->Write(settings_).IgnoreError();
    if (restarted && !Stream(settings_).ok()) return absl::UnavailableError(applied.message());
    return applied;
  }

  std::optional<SettingsTable> own_settings() const override { return table_; }

  void Stop() override {
    controls_.reset();
    video_.reset();
  }

  Condition condition() const override {
    if (Now() - last_frame_ < kSilence) return {.reason = warning_};
    return {.silent = true,
            .reason =
                "no whole frames come. Try a smaller picture, another pixel_format or another USB "
                "port."};
  }

  Details details() const override { return {{"format", offer_.format.pixels}}; }

 private:
  absl::StatusOr<Offer> Ask(const VideoFormat& format, double rate_hz) {
    ASSIGN_OR_RETURN(VideoFormat got, video_->SetFormat(format));
    return Offer{std::move(got), std::clamp(video_->SetFrameRate(rate_hz).value_or(rate_hz),
                                            kFrameRates.min, kFrameRates.max)};
  }

  // Takes the first format that comes nearest in size, and then in rate.
  absl::Status Stream(const Values& settings) {
    video_->Stop();
    const std::string& wanted = settings.at("pixel_format").text();
    const int width = settings.at("width").integer();
    const int height = settings.at("height").integer();
    const double rate_hz = settings.at("frame_rate").number();
    const auto miss = [&](const Offer& offer) {
      return std::pair(
          std::abs(offer.format.width - width) + std::abs(offer.format.height - height),
          std::round(std::max(0.0, rate_hz - offer.rate_hz)));
    };
    std::optional<Offer> best;
    std::string other;
    for (const std::string pixels : kPixelFormats) {
      if (wanted != "auto" && wanted != pixels) continue;
      ASSIGN_OR_RETURN(const Offer offer, Ask({pixels, width, height}, rate_hz));
      const auto [least, most] = std::minmax(offer.format.width, offer.format.height);
      other = offer.format.pixels;
      if (other == pixels && least > 0 && most <= kLongestSide &&
          (!best || miss(offer) < miss(*best)))
        best = offer;
    }
    if (!best) {
      return absl::FailedPreconditionError(
          fmt::format("the camera offers {}, and not {}.", Quoted(other),
                      wanted == "auto" ? "GREY, YUYV or MJPG" : wanted));
    }
    ASSIGN_OR_RETURN(offer_, Ask(best->format, rate_hz));
    last_frame_ = Now();
    return video_->Start();
  }

  Values Adopt(const Values& settings) {
    settings_ = Overlaid(Overlaid(settings, controls_->Read()),
                         {{"width", offer_.format.width},
                          {"height", offer_.format.height},
                          {"frame_rate", std::round(100 * offer_.rate_hz) / 100}});
    return settings_;
  }

  const VideoOpener open_;
  WireListener& wire_;
  std::unique_ptr<VideoConnection> video_;
  std::unique_ptr<Controls> controls_;
  std::optional<SettingsTable> table_;
  Greyscale greyscale_;
  Offer offer_;
  Values settings_;
  std::string warning_;
  Time last_frame_;
};

}  // namespace

SettingsTable SettingsWith(const std::vector<Setting>& controls) {
  std::vector<std::string> formats = {"auto"};
  formats.insert(formats.end(), kPixelFormats.begin(), kPixelFormats.end());
  std::vector<Setting> rows = {
      Integer("width", {1, kLongestSide}, 640, "pixels",
              "The camera takes the nearest size that it has."),
      Integer("height", {1, kLongestSide}, 480, "pixels", "Likewise."),
      Number("frame_rate", kFrameRates, 30, "Hz", "The camera takes the nearest rate that it has."),
      Choice("pixel_format", formats, "`auto` takes MJPG only if the size or the rate needs it."),
  };
  std::ranges::move(PlainCameraSettings(), std::back_inserter(rows));
  rows.insert(rows.end(), controls.begin(), controls.end());
  return {std::move(rows), CheckBlobSettings};
}

std::unique_ptr<Driver> MakeDriver(VideoOpener open, WireListener& wire) {
  return std::make_unique<WebcamDriver>(std::move(open), wire);
}

}  // namespace blinktrack::v4l2
