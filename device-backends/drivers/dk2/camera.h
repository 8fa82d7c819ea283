// Sets up one open DK2 camera and reads its frames. One thread owns it.
#pragma once

#include <map>
#include <memory>

#include "device-backends/drivers/dk2/camera_protocol.h"

namespace blinktrack::dk2 {

class Camera {
 public:
  Camera(std::unique_ptr<UvcConnection> video, WireListener& wire);
  // Restores the sensor's registers, if the camera still responds.
  ~Camera();

  absl::Status Start(const Exposure& exposure);
  absl::Status SetExposure(const Exposure& exposure);
  // Waits until the deadline for one frame, and passes it to the listener. True if one came.
  absl::StatusOr<bool> Poll(Time deadline);

  // A fault that leaves the camera usable, or empty.
  const std::string& warning() const { return warning_; }

 private:
  absl::Status ChooseFormat();
  absl::Status ReadCalibration();
  absl::StatusOr<Bytes> Exchange(ExtensionControl control, const Bytes& request, ByteSpan expected);
  absl::StatusOr<uint16_t> ReadRegister(SensorRegister address);
  absl::Status Write(const RegisterWrites& writes);

  std::unique_ptr<UvcConnection> video_;
  WireListener& wire_;
  int stride_ = kWidth;
  std::string warning_;
  std::map<SensorRegister, uint16_t> originals_;
};

}  // namespace blinktrack::dk2
