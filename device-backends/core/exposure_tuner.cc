#include "device-backends/core/exposure_tuner.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace blinktrack {
namespace {

// Lamps and projectors flicker at twice the frequency of the mains.
constexpr double kPeriodAt50HzS = 1.0 / 100;
constexpr double kPeriodAt60HzS = 1.0 / 120;
// Ripples that differ by less than this count as equal. A tie goes to 60 Hz, whose flicker is
// stationary in the frames of a 30 or 60 Hz camera, and so cannot be measured.
constexpr double kRippleResolution = 0.002;

// White levels: the highest that is accepted, the target of a darkening step, and the level below
// which a longer exposure is worth its blur.
constexpr int kMaxTunedWhite = 208;
constexpr int kTargetWhite = 192;
constexpr int kDimWhite = 100;
// From this level up, white is clipped and the overexposure cannot be estimated.
constexpr int kClippedWhite = 250;
constexpr double kUsualGamma = 2.2;

// A webcam takes a few frames to apply a control, and older frames wait in the kernel's buffers.
constexpr int kSettlingFrames = 5;
constexpr int kMeasuredFrames = 5;
constexpr int kMaxGainTrials = 7;
constexpr int kMaxTrials = 24;
constexpr double kUsualTrials = 5;

}  // namespace

ExposureTuner::ExposureTuner(const Camera& camera, Exposure start, bool keep_time,
                             std::vector<Rectangle> masks)
    : camera_(camera), start_gain_(start.gain), masks_(std::move(masks)), trial_(start) {
  if (keep_time || camera.time_unit_s == 0) return;
  if (camera.frame_s < kPeriodAt50HzS) {
    trial_.time = TimeOf(std::min(camera.frame_s, kPeriodAt60HzS));
    return;
  }
  // At minimum gain, the flicker bands are least likely to be clipped.
  stage_ = Stage::kFlickerAt50Hz;
  trial_ = {TimeOf(kPeriodAt50HzS), camera.min.gain};
}

int ExposureTuner::TimeOf(double seconds) const {
  const auto time = static_cast<int>(std::lround(seconds / camera_.time_unit_s));
  return std::max(camera_.min.time, std::min(time, camera_.max_time));
}

double ExposureTuner::progress() const { return result_ ? 1 : trials_ / (trials_ + kUsualTrials); }

bool ExposureTuner::OnFrame(const Image& image) {
  if (result_ || ++frames_ <= kSettlingFrames) return false;
  white_ = std::max(white_, WhiteLevelOf(image, masks_));
  flicker_.Add(image);
  if (frames_ < kSettlingFrames + kMeasuredFrames) return false;
  if (++trials_ == kMaxTrials || !ChooseNextTrial()) {
    result_ = {white_, flicker_.ripple(), white_ <= kMaxTunedWhite};
    return false;
  }
  frames_ = white_ = 0;
  flicker_ = {};
  return true;
}

bool ExposureTuner::ChooseNextTrial() {
  switch (stage_) {
    case Stage::kFlickerAt50Hz:
      ripple_at_50_hz_ = flicker_.ripple();
      trial_.time = TimeOf(kPeriodAt60HzS);
      stage_ = Stage::kFlickerAt60Hz;
      return true;
    case Stage::kFlickerAt60Hz:
      if (ripple_at_50_hz_ < flicker_.ripple() - kRippleResolution)
        trial_.time = TimeOf(kPeriodAt50HzS);
      if (white_ < kTargetWhite) trial_.gain = start_gain_;
      stage_ = Stage::kLengthen;
      return true;
    case Stage::kLengthen:
      stage_ = Stage::kDarken;
      if (const double doubled_s = 2 * trial_.time * camera_.time_unit_s;
          white_ < kDimWhite && doubled_s <= camera_.frame_s) {
        trial_.time = TimeOf(doubled_s);
        return true;
      }
      return Darken();
    case Stage::kDarken:
      return Darken();
  }
  return false;
}

bool ExposureTuner::Darken() {
  if (white_ <= kMaxTunedWhite) return false;
  if (trial_.gain > camera_.min.gain) {
    // A gain has no known unit, so it is halved a few times.
    trial_.gain =
        trials_ < kMaxGainTrials ? std::midpoint(camera_.min.gain, trial_.gain) : camera_.min.gain;
    return true;
  }
  if (trial_.time <= camera_.min.time) return false;
  const double share =
      white_ >= kClippedWhite ? 0.5 : std::pow(1.0 * kTargetWhite / white_, kUsualGamma);
  trial_.time = std::max(camera_.min.time, static_cast<int>(share * trial_.time));
  return true;
}

}  // namespace blinktrack
