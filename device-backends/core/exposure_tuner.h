// Finds an exposure time and a gain at which a display's white is well below clipping, so that a
// laser dot stands out. The caller sets the camera to `trial()` and passes in the frames.
//
// An exposure of whole flicker periods averages the flicker out, so the tuner first tries the
// periods for 50 and 60 Hz mains. Then it lowers the gain, and the time only if that is not enough.
#pragma once

#include <optional>

#include "device-backends/core/light_meter.h"

namespace blinktrack {

class ExposureTuner {
 public:
  // A white level above this calls for tuning again.
  static constexpr int kMaxUsableWhite = 228;

  // In the units of the camera's own controls.
  struct Exposure {
    int time = 0;
    int gain = 0;
  };

  struct Camera {
    Exposure min;
    int max_time = 0;
    double time_unit_s = 0;  // 0 if it is unknown, and flicker cannot be avoided.
    double frame_s = 0;
  };

  struct Result {
    int white = 0;
    double flicker = 0;  // As FlickerMeter gives it.
    bool dark_enough = false;
  };

  // With `keep_time`, only darkens the picture from `start`, which disturbs tracking least.
  ExposureTuner(const Camera& camera, Exposure start, bool keep_time, std::vector<Rectangle> masks);

  Exposure trial() const { return trial_; }
  // Returns whether the trial has changed.
  bool OnFrame(const Image& image);
  // Set when tuning has finished. `trial()` is then the chosen exposure.
  const std::optional<Result>& result() const { return result_; }
  double progress() const;

 private:
  enum class Stage : uint8_t { kFlickerAt50Hz, kFlickerAt60Hz, kLengthen, kDarken };

  int TimeOf(double seconds) const;
  // Returns false if there is nothing more to try.
  bool ChooseNextTrial();
  bool Darken();

  const Camera camera_;
  const int start_gain_;
  const std::vector<Rectangle> masks_;
  Stage stage_ = Stage::kDarken;
  Exposure trial_;
  int trials_ = 0;
  double ripple_at_50_hz_ = 0;
  std::optional<Result> result_;

  // Measurements of the current trial.
  int frames_ = 0;
  int white_ = 0;
  FlickerMeter flicker_;
};

}  // namespace blinktrack
