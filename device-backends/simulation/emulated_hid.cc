#include "device-backends/simulation/emulated_hid.h"

#include <algorithm>
#include <cerrno>
#include <utility>

#include "device-backends/transport/system_error.h"

namespace blinktrack {
namespace {

class EmulatedHidConnection : public HidConnection {
 public:
  explicit EmulatedHidConnection(std::shared_ptr<HidPeripheral> peripheral)
      : peripheral_(std::move(peripheral)) {}

  std::string serial() const override { return "emulated"; }

  absl::StatusOr<Bytes> GetFeature(uint8_t id, size_t /*size*/) override {
    if (std::optional<Bytes> report = peripheral_->GetFeature(id)) return *std::move(report);
    return DeviceError("read a feature report", EPIPE);
  }

  absl::Status SetFeature(ByteSpan report) override {
    if (peripheral_->SetFeature(report, Now())) return absl::OkStatus();
    return DeviceError("write a feature report", EPIPE);
  }

  absl::StatusOr<ByteSpan> Read(Time deadline) override {
    SleepUntil(std::min(deadline, peripheral_->NextReport().value_or(deadline)));
    last_read_ = peripheral_->TakeReport(Now()).value_or(Bytes());
    return last_read_;
  }

 private:
  std::shared_ptr<HidPeripheral> peripheral_;
  Bytes last_read_;
};

}  // namespace

HidOpener EmulatedHid(std::shared_ptr<HidPeripheral> peripheral) {
  return [peripheral = std::move(peripheral)] {
    return std::make_unique<EmulatedHidConnection>(peripheral);
  };
}

}  // namespace blinktrack
