#pragma once

#include "device-backends/core/settings.h"
#include "device-backends/transport/uvc.h"

namespace blinktrack::v4l2 {

// UVC's standard controls, named as v4l2-ctl has them. A configuration is checked against these,
// since it is read before any camera has been asked.
std::vector<Setting> StandardControls();

// One camera's own controls, as settings. They are put back when it is destroyed.
class Controls {
 public:
  explicit Controls(UvcConnection& video);
  ~Controls();

  std::vector<Setting> rows() const;

  // Writes those that differ from the camera's, where null means the value that it was found with.
  // It goes on past a control that is refused, and returns the first such error.
  absl::Status Write(const Values& settings);
  // The values now in force.
  Values Read();

 private:
  struct Control {
    uint32_t id;
    Setting row;  // Its initial value is the one that it was found with.
    Value last;
  };

  UvcConnection& video_;
  std::vector<Control> controls_;
};

}  // namespace blinktrack::v4l2
