#include "server/calibration/exposure_control.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "server/room/live/device_runner.h"

namespace blinktrack {
namespace {

// A webcam takes a few frames to apply a new exposure.
constexpr std::chrono::milliseconds kSettlingTime{250};
constexpr Range kExposureFactors = {1.0 / 16, 64};  // Of the time that it had.

class RunnersExposure : public ExposureControl {
 public:
  explicit RunnersExposure(DeviceRunner& camera) : camera_(camera) {}
  ~RunnersExposure() override {
    if (!original_.empty()) camera_.Command(original_);
  }

  bool Scale(double factor) override {
    const std::shared_ptr<const SettingsTable> table = camera_.table();
    const auto row = std::ranges::find_if(table->rows, &Setting::is_exposure);
    if (row == table->rows.end() || change_->refused) return false;
    Values settings = camera_.settings();
    const Value& now = settings[row->name];
    if (!now.is_number()) return false;
    const double first =
        original_.contains(row->name) ? original_.at(row->name).number() : now.number();
    double wanted = std::min(std::max(now.number() * factor, first * kExposureFactors.min),
                             first * kExposureFactors.max);
    if (row->type == SettingType::kInteger) wanted = std::ceil(wanted);
    wanted = std::min(std::max(wanted, row->range.min), row->range.max);
    // A camera that limits the time, as by its frame rate, answers with the time that it had.
    if (wanted == now.number() || std::exchange(asked_, wanted) == wanted) return false;
    original_.emplace(row->name, now);
    change_->settled_at = Time::max();
    camera_.Update({{row->name, wanted}}, [change = change_](const auto& applied) {
      change->refused = !applied.ok();
      change->settled_at = Now() + kSettlingTime;
    });
    return true;
  }

  bool IsSettled(Time captured) const override { return captured >= change_->settled_at.load(); }

 private:
  // The device's thread fills this in.
  struct Change {
    std::atomic<Time> settled_at = Time::min();
    std::atomic<bool> refused = false;
  };

  DeviceRunner& camera_;
  Values original_;
  double asked_ = 0;
  std::shared_ptr<Change> change_ = std::make_shared<Change>();
};

}  // namespace

std::unique_ptr<ExposureControl> ExposureControlOf(DeviceRunner& camera) {
  return std::make_unique<RunnersExposure>(camera);
}

}  // namespace blinktrack
