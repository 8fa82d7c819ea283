#include "device-backends/simulation/emulated_uvc.h"

#include <algorithm>
#include <cerrno>
#include <utility>

#include "device-backends/transport/system_error.h"

namespace blinktrack {
namespace {

class EmulatedUvcConnection : public UvcConnection {
 public:
  explicit EmulatedUvcConnection(std::shared_ptr<UvcPeripheral> peripheral)
      : peripheral_(std::move(peripheral)) {}

  ~EmulatedUvcConnection() override { peripheral_->SetStreaming(false, Now()); }

  absl::StatusOr<UvcFormat> SetFormat(const UvcFormat& wanted) override {
    return peripheral_->SetFormat(wanted);
  }

  std::optional<double> SetFrameRate(double rate_hz) override {
    return peripheral_->SetFrameRate(rate_hz);
  }

  void Stop() override { peripheral_->SetStreaming(false, Now()); }

  absl::Status Start() override {
    if (!peripheral_->HasBandwidth())
      return absl::ResourceExhaustedError("its USB bus has no bandwidth left.");
    peripheral_->SetStreaming(true, Now());
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<UvcFrame>> NextFrame(Time deadline) override {
    SleepUntil(std::min(deadline, peripheral_->NextFrame(Now())));
    return peripheral_->TakeFrame(Now());
  }

  // A peripheral queues no frames, so it has only its newest.
  absl::StatusOr<std::optional<UvcFrame>> NewestFrame(Time deadline) override {
    ASSIGN_OR_RETURN(std::optional<UvcFrame> frame, NextFrame(deadline));
    if (frame) frame->arrival = Now();  // The time to draw it is no part of decompressing it.
    return frame;
  }

  std::vector<UvcControl> ListControls() override { return peripheral_->controls(); }

  absl::StatusOr<int> GetControl(uint32_t id) override {
    if (const std::optional<int> value = peripheral_->GetControl(id)) return *value;
    return DeviceError("read a control", EINVAL);
  }

  absl::Status SetControl(uint32_t id, int value) override {
    return ControlError(peripheral_->SetControl(id, value));
  }

  absl::Status SetExtension(ExtensionControl control, ByteSpan bytes) override {
    if (peripheral_->SetExtension(control, bytes)) return absl::OkStatus();
    return DeviceError("write to the camera's extension unit", EPIPE);
  }

  absl::StatusOr<Bytes> GetExtension(ExtensionControl control, size_t /*size*/) override {
    if (std::optional<Bytes> bytes = peripheral_->GetExtension(control)) return *std::move(bytes);
    return DeviceError("read the camera's extension unit", EPIPE);
  }

 private:
  std::shared_ptr<UvcPeripheral> peripheral_;
};

}  // namespace

UvcOpener EmulatedUvc(std::shared_ptr<UvcPeripheral> peripheral) {
  return [peripheral = std::move(peripheral)] {
    return std::make_unique<EmulatedUvcConnection>(peripheral);
  };
}

}  // namespace blinktrack
