// Runs a driver and its decoder as the server would, but on the test's own thread. A test overrides
// the Observer methods that it needs.
#pragma once

#include "device-backends/core/device.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {

class DriverRig : public WireListener, public Observer, private ActionReporter {
 public:
  explicit DriverRig(DeviceType type)
      : type_(std::move(type)), settings_(type_.settings.Defaults()) {
    decoder_->Configure(settings_);
  }

  absl::Status Start(std::unique_ptr<Driver> driver, const Values& changes = {});
  absl::Status Set(const Values& changes);
  // Returns the action's last result.
  absl::StatusOr<Values> Act(const std::string& action, const Values& arguments = {});
  // Polls the driver until the condition holds. Returns false if the driver fails or 30 s pass.
  bool PollsUntil(const std::function<bool()>& condition);

  void OnRecord(const WireRecord& record) override;

  Driver& driver() { return *driver_; }
  const Values& settings() const { return settings_; }
  ErrorCounts errors() const { return decoder_->errors(); }

  std::string sent;            // Everything that the driver has sent to the device.
  std::vector<Time> pictures;  // When each of the actions' pictures was taken.

  double cancel_at = 2;  // An action is cancelled once its progress reaches this.

 private:
  absl::Status Adopt(const absl::StatusOr<Values>& applied);
  void Progress(double fraction, const std::string& /*message*/) override { progress_ = fraction; }
  void Result(const Values& result) override { result_ = result; }
  void Picture(const Snapshot& picture) override { pictures.push_back(picture.exposed); }
  bool WaitForOtherDevices() override { return !cancelled(); }
  bool cancelled() const override { return progress_ >= cancel_at; }

  DeviceType type_;
  Values settings_;
  std::unique_ptr<Decoder> decoder_ = type_.make_decoder();
  std::unique_ptr<Driver> driver_;
  Values result_;
  double progress_ = 0;
};

}  // namespace blinktrack::test
