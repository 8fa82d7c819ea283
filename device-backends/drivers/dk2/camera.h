#pragma once

#include <map>
#include <memory>

#include "device-backends/drivers/dk2/camera_protocol.h"

namespace blinktrack::dk2 {

// The talk with one open camera. It belongs to one thread.
class Camera {
 public:
  Camera(std::unique_ptr<UvcConnection> video, WireListener& wire);
  // Puts the sensor's registers back, as far as the camera still answers.
  ~Camera();

  absl::Status Start(const Exposure& exposure);
  absl::Status Expose(const Exposure& exposure);
  // Passes on one frame, and returns true, if it comes by the deadline.
  absl::StatusOr<bool> Poll(Time deadline);

  bool has_own_lens() const { return has_own_lens_; }

 private:
  absl::Status ChooseFormat();
  absl::Status ReadCalibration();
  absl::StatusOr<Bytes> Exchange(ExtensionControl control, const Bytes& request, ByteSpan expected);
  absl::StatusOr<uint16_t> ReadRegister(SensorRegister address);
  absl::Status Write(const RegisterWrites& writes);

  std::unique_ptr<UvcConnection> video_;
  WireListener& wire_;
  int stride_ = kWidth;
  bool has_own_lens_ = false;
  std::map<SensorRegister, uint16_t> originals_;
};

}  // namespace blinktrack::dk2
