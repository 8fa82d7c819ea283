// Presents a camera's V4L2 controls as settings.
#pragma once

#include "device-backends/core/settings.h"
#include "device-backends/transport/uvc.h"

namespace blinktrack::v4l2 {

// UVC's standard controls, named as in v4l2-ctl. The configuration is checked against these,
// because it is read before any camera is open.
std::vector<Setting> StandardControls();

// The controls of one open camera. The destructor restores their original values.
class Controls {
 public:
  explicit Controls(UvcConnection& video);
  ~Controls();

  std::vector<Setting> rows() const;

  // Writes the settings that differ from the camera's, where null means the original value.
  // Continues past a control that is refused, and returns the first such error.
  absl::Status Write(const Values& settings);
  // The values now in force.
  Values Read();

 private:
  struct Control {
    uint32_t id;
    Setting row;  // `row.initial` is the control's original value.
    Value last;
    // Release 0.1.0's name for a control that has become a standard one, and its value as last
    // read.
    std::string alias;
    Value alias_value;
  };

  static const Value& WantedFor(const Control& control, const Values& settings);
  absl::Status Set(Control& control, const Value& wanted);
  void Refresh(Control& control);

  UvcConnection& video_;
  std::vector<Control> controls_;
};

}  // namespace blinktrack::v4l2
