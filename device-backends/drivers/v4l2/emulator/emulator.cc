#include "device-backends/drivers/v4l2/emulator/emulator.h"

#include <libyuv/convert_from.h>
#include <linux/v4l2-controls.h>

#include <algorithm>

#include "device-backends/core/jpeg.h"

namespace blinktrack::v4l2 {
namespace {

constexpr std::array<std::pair<int, int>, 3> kSizes = {{{320, 240}, {640, 480}, {1280, 720}}};
constexpr double kUsbBytesPerSecond = 24e6;
constexpr int kUsualExposure = 156;  // In tenths of a millisecond.
constexpr double kExposureUnitS = 100e-6;
constexpr uint32_t kLedMode = 0x0a046d05;  // A vendor-specific control.
constexpr int kJpegQuality = 80;
constexpr Duration kTransfer = std::chrono::milliseconds(10);

}  // namespace

Emulator::Emulator(scene::SceneView view, std::vector<std::string> formats)
    : cable_(view.wall->cable()),
      wall_(view),
      display_(std::move(view)),
      formats_(std::move(formats)),
      values_({{V4L2_CID_GAIN, 0},
               {V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_APERTURE_PRIORITY},
               {V4L2_CID_EXPOSURE_ABSOLUTE, kUsualExposure},
               {V4L2_CID_AUTO_WHITE_BALANCE, 1},
               {kLedMode, 1}}) {
  Emulator::SetFormat({"", 640, 480});
}

void Emulator::FilmDisplay(double brightness) {
  const std::scoped_lock lock(mutex_);
  display_brightness_ = brightness;
}

UvcFormat Emulator::SetFormat(const UvcFormat& wanted) {
  const std::scoped_lock lock(mutex_);
  const auto [width, height] = std::ranges::min(kSizes, {}, [&](const auto& size) {
    return std::abs(size.first - wanted.width) + std::abs(size.second - wanted.height);
  });
  const std::string pixels =
      std::ranges::count(formats_, wanted.pixels) > 0 ? wanted.pixels : formats_.at(0);
  return format_ = {pixels, width, height,
                    pixels == "MJPG" ? 0 : (pixels == "YUYV" || pixels == "UYVY" ? 2 : 1) * width};
}

std::optional<double> Emulator::SetFrameRate(double rate_hz) {
  const std::scoped_lock lock(mutex_);
  rate_hz_ = 5;
  for (const double offered : {10, 15, 30, 60}) {
    if (offered * format_.stride * format_.height <= kUsbBytesPerSecond &&
        std::abs(offered - rate_hz) < std::abs(rate_hz_ - rate_hz))
      rate_hz_ = offered;
  }
  return rate_hz_;
}

std::vector<UvcControl> Emulator::controls() const {
  return {
      {.id = V4L2_CID_AUTO_WHITE_BALANCE,
       .label = "White Balance Temperature, Auto",
       .flag = true,
       .max = 1},
      {.id = V4L2_CID_GAIN, .label = "Gain", .max = 100},
      {.id = V4L2_CID_EXPOSURE_AUTO,
       .label = "Auto Exposure",
       .max = 3,
       .menu = {{1, "Manual Mode"}, {3, "Aperture Priority Mode"}}},
      {.id = V4L2_CID_EXPOSURE_ABSOLUTE, .label = "Exposure Time, Absolute", .min = 3, .max = 2047},
      {.id = kLedMode, .label = "LED1 Mode", .max = 1, .menu = {{0, "Off"}, {1, "On"}}}};
}

std::optional<int> Emulator::GetControl(uint32_t id) const {
  const std::scoped_lock lock(mutex_);
  return values_.contains(id) ? std::optional(values_.at(id)) : std::nullopt;
}

int Emulator::SetControl(uint32_t id, int value) {
  const std::scoped_lock lock(mutex_);
  const std::vector<UvcControl> all = controls();
  const auto control = std::ranges::find(all, id, &UvcControl::id);
  if (control == all.end() || (!control->menu.empty() && !control->menu.contains(value)))
    return EINVAL;
  if (id == V4L2_CID_EXPOSURE_ABSOLUTE && values_[V4L2_CID_EXPOSURE_AUTO] != V4L2_EXPOSURE_MANUAL)
    return EACCES;
  values_[id] = std::clamp(value, control->min, control->max);
  return 0;
}

void Emulator::SetStreaming(bool streaming, Time now) {
  const std::scoped_lock lock(mutex_);
  next_frame_ = streaming ? now + FromSeconds(1 / rate_hz_) : Time::max();
}

Time Emulator::NextFrame(Time /*now*/) const {
  const std::scoped_lock lock(mutex_);
  return next_frame_;
}

std::optional<UvcFrame> Emulator::TakeFrame(Time now) {
  const std::scoped_lock lock(mutex_);
  if (now < next_frame_) return std::nullopt;
  // The frames that the host was too slow for are lost.
  const Duration period = FromSeconds(1 / rate_hz_);
  const int64_t skipped = (now - next_frame_) / period;
  Time exposed = next_frame_ + skipped * period - kTransfer;
  next_frame_ += (skipped + 1) * period;
  if (const scene::ExposureTiming pulses = cable_->timing(); pulses.triggered) {
    frames_ = pulses.NearestTo(std::max(exposed, now - 2 * kTransfer));
    exposed = std::min(pulses.TimeOf(frames_), now);
    next_frame_ = pulses.TimeOf(frames_ + 1) + kTransfer;
  }
  Encode(Expose(exposed));
  return UvcFrame{now, exposed, bytes_, static_cast<uint64_t>(skipped)};
}

Image Emulator::Expose(Time time) {
  const int width = format_.width;
  const int height = format_.height;
  const bool manual = values_[V4L2_CID_EXPOSURE_AUTO] == V4L2_EXPOSURE_MANUAL;
  const int exposure = manual ? values_[V4L2_CID_EXPOSURE_ABSOLUTE] : kUsualExposure;
  const double gain = 1 + values_[V4L2_CID_GAIN] / 50.0;
  if (display_brightness_)
    return display_.Take(
        {width, height, exposure * kExposureUnitS, gain * *display_brightness_, 0.9 / rate_hz_},
        time);
  const Bytes& grey = wall_.Take(width, height, gain * exposure / kUsualExposure, time, frames_++);
  neutral_chroma_.assign(ChromaSize(width), 128);
  return {grey.data(), width, height, width, {neutral_chroma_.data(), neutral_chroma_.data(), 0}};
}

void Emulator::Encode(const Image& image) {
  const auto& [luma, width, height, stride, chroma, colour_omitted] = image;
  const size_t size = size_t{1} * width * height;
  if (format_.pixels == "MJPG") {
    bytes_ =
        EncodeJpeg(chroma.stride > 0 ? image : Image{luma, width, height, stride}, kJpegQuality);
  } else if (format_.pixels == "GREY") {
    bytes_.assign(luma, luma + size);
  } else if (format_.pixels == "NV12") {
    bytes_.resize(size + size / 2);
    libyuv::I420ToNV12(luma, stride, chroma.cb, chroma.stride, chroma.cr, chroma.stride,
                       bytes_.data(), width, &bytes_[size], width, width, height);
  } else {
    bytes_.resize(2 * size);
    const auto pack = format_.pixels == "YUYV" ? libyuv::I420ToYUY2 : libyuv::I420ToUYVY;
    pack(luma, stride, chroma.cb, chroma.stride, chroma.cr, chroma.stride, bytes_.data(), 2 * width,
         width, height);
  }
}

}  // namespace blinktrack::v4l2
