// The action `tune`: one run of the ExposureTuner on a webcam's controls.
#pragma once

#include <memory>

#include "device-backends/core/exposure_tuner.h"
#include "device-backends/drivers/v4l2/controls.h"

namespace blinktrack::v4l2 {

Action TuneAction();

class Tuning {
 public:
  // Turns the automatic modes off and sets the first trial. `settings` are those in force. With
  // `keep_time` the picture is only darkened from there.
  static absl::StatusOr<std::unique_ptr<Tuning>> Begin(Controls& controls, const Values& settings,
                                                       bool keep_time);

  Tuning(Controls& controls, Values settings, std::string time_name, ExposureTuner tuner)
      : controls_(controls),
        settings_(std::move(settings)),
        time_name_(std::move(time_name)),
        tuner_(std::move(tuner)) {}

  absl::Status OnFrame(const Image& image);
  bool done() const { return tuner_.result().has_value(); }
  double progress() const { return tuner_.progress(); }

  // The settings of the current trial. Once `done()`, they are the tuner's choice.
  Values Chosen() const;
  // Once `done()`: the chosen settings, their white level and flicker, and any advice.
  Values Report() const;

 private:
  absl::Status WriteTrial() { return controls_.Write(Overlaid(settings_, Chosen())); }

  Controls& controls_;
  const Values settings_;
  const std::string time_name_;
  ExposureTuner tuner_;
};

}  // namespace blinktrack::v4l2
