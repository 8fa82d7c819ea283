#include "device-backends/drivers/dk2/driver.h"

#include <algorithm>
#include <utility>

#include "device-backends/drivers/dk2/camera_thread.h"
#include "device-backends/drivers/dk2/headset.h"
#include "device-backends/drivers/dk2/settings.h"

namespace blinktrack::dk2 {
namespace {

constexpr std::chrono::seconds kSilenceTimeout{1};

class RiftDriver : public Driver {
 public:
  RiftDriver(HidOpener headset, UvcOpener camera, WireListener& wire)
      : open_headset_(std::move(headset)), open_camera_(std::move(camera)), wire_(wire) {}

  absl::StatusOr<Values> Start(const Values& settings) override {
    ASSIGN_OR_RETURN(std::unique_ptr<HidConnection> hid, open_headset_());
    headset_ = std::make_unique<Headset>(std::move(hid), wire_);
    RETURN_IF_ERROR(headset_->ReadInitialState());
    ASSIGN_OR_RETURN(Values applied, headset_->Apply(settings));
    if (open_camera_)
      camera_ = std::make_unique<CameraThread>(open_camera_, ExposureOf(settings), wire_);
    return applied;
  }

  absl::Status Poll(Time deadline) override {
    const Time before = headset_->last_report();
    RETURN_IF_ERROR(headset_->Poll(deadline));
    const bool host_stalled = headset_->last_report() - before > kSilenceTimeout / 2.0;
    if (!Flashing() || host_stalled) frames_expected_since_ = Now();
    return absl::OkStatus();
  }

  absl::StatusOr<Values> Apply(const Values& settings) override {
    ASSIGN_OR_RETURN(Values applied, headset_->Apply(settings));
    if (camera_) camera_->SetExposure(ExposureOf(settings));
    return applied;
  }

  void Stop() override {
    camera_.reset();
    headset_.reset();
  }

  Condition condition() const override {
    if (Now() - headset_->last_report() > kSilenceTimeout) {
      return {.silent = true, .reason = "the headset sends no reports. Switch it off and on."};
    }
    if (!camera_) return {};
    const CameraThread::State camera = camera_->state();
    if (!camera.running) {
      return {.reason = camera.failure.empty()
                            ? ""
                            : "orientation only, since the camera fails: " + camera.failure};
    }
    if (Flashing() &&
        headset_->last_report() - std::max(camera.last_frame, frames_expected_since_) >
            kSilenceTimeout) {
      return {.reason =
                  "the headset triggers exposures, but no frames come. Check the sync cable "
                  "between it and the camera."};
    }
    return {.reason = camera.warning};
  }

  Details details() const override { return {{"serial", headset_->serial()}}; }

 private:
  bool Flashing() const { return Now() - headset_->last_flash() < kSilenceTimeout / 4.0; }

  const HidOpener open_headset_;
  const UvcOpener open_camera_;
  WireListener& wire_;
  std::unique_ptr<Headset> headset_;
  std::unique_ptr<CameraThread> camera_;
  Time frames_expected_since_;  // When the LEDs were last off, or the host stalled.
};

}  // namespace

std::unique_ptr<Driver> MakeDriver(HidOpener headset, UvcOpener camera, WireListener& wire) {
  return std::make_unique<RiftDriver>(std::move(headset), std::move(camera), wire);
}

}  // namespace blinktrack::dk2
