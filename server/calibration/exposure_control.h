// Changes a camera's exposure for the length of a calibration. The change is not saved.
#pragma once

#include <memory>

#include "device-backends/base/clock.h"

namespace blinktrack {

class DeviceRunner;

// It belongs to one thread. Destroying it puts the exposure back.
class ExposureControl {
 public:
  virtual ~ExposureControl() = default;

  // Multiplies the exposure time. Returns false if it can go no further that way, or if the camera
  // has no such setting or chooses it itself.
  virtual bool Scale(double factor) = 0;
  // Whether a picture that was captured then shows the last change.
  virtual bool IsSettled(Time captured) const = 0;
};

// The runner must outlive the result.
std::unique_ptr<ExposureControl> ExposureControlOf(DeviceRunner& camera);

}  // namespace blinktrack
