// ListDevices and WatchDevices, and the status that they report.
#include <algorithm>
#include <atomic>

#include "blinktrack/v1/device_service.pb.h"
#include "server/api/handlers/services.h"
#include "server/hub/sample_messages.h"
#include "server/pipelines/body/body_type.h"
#include "server/pipelines/wall/wall_type.h"

namespace blinktrack {
namespace {

constexpr Duration kRateRefresh = std::chrono::seconds(1);

v1::State StateMessage(DeviceState state) {
  constexpr std::array kStates = {v1::STATE_STARTING, v1::STATE_RUNNING, v1::STATE_SILENT,
                                  v1::STATE_ABSENT,   v1::STATE_FAILED,  v1::STATE_STOPPED};
  return kStates.at(static_cast<size_t>(state));
}

void AddStageTime(const char* stage, const DelayHistogram& delays, v1::Output& output) {
  v1::StageTime& time = *output.add_stages();
  time.set_stage(stage);
  time.set_count(delays.count());
  time.set_seconds(delays.total_s());
}

// `chain` is the device's, or null for a stage's topic.
v1::Output DescribeOutput(const Hub& hub, const Topic& topic, const DeviceChain* chain) {
  const size_t index = hub.IndexOf(topic.source, topic.kind);
  const Hub::Activity activity = hub.ActivityOf(index, Now());
  v1::Output output;
  output.set_source(topic.source);
  output.set_kind(std::string(NameOf(topic.kind)));
  output.set_rate_hz(activity.rate_hz);
  output.set_samples(activity.samples);
  if (chain != nullptr && topic.kind == SampleKind::kBlobs) {
    AddStageTime("transfer", chain->frame_times().transfer, output);
    AddStageTime("decompress", chain->frame_times().decompress, output);
    AddStageTime("detect", chain->frame_times().detect, output);
    AddStageTime("track", chain->frame_times().track, output);
  }
  AddStageTime("deliver", hub.meters(index).queued, output);
  return output;
}

void DescribeSaved(const CalibrationStore::Entry& stored, auto& message) {
  for (const auto& [name, text] : stored.saved) message.add_saved(name);
  if (!stored.problems.empty() && message.state() == v1::STATE_RUNNING)
    message.set_reason(stored.problems.begin()->second);
}

void DescribePlacement(const Calibration& calibration, v1::Device& device) {
  if (!calibration.placement) return;
  v1::CameraPlacement& placement = *device.mutable_placement();
  ToMessage(calibration.placement->position, *placement.mutable_position());
  ToMessage(calibration.placement->orientation, *placement.mutable_orientation());
  if (calibration.placement->error_px) placement.set_error_pixels(*calibration.placement->error_px);
  if (calibration.lens)
    placement.set_field_of_view(calibration.lens->DegreesAcross(calibration.lens->width));
}

v1::Device DescribeDevice(LiveRoom& live, RoomSnapshot& snapshot, size_t index) {
  const DeviceConfig& config = snapshot.config.devices[index];
  const DeviceStatus status = snapshot.devices[index]->status();
  DeviceChain& chain = snapshot.room.device(index);
  v1::Device device;
  device.set_id(config.id);
  device.set_type(config.type.name);
  device.set_emulated(config.emulated);
  device.set_state(StateMessage(status.state));
  device.set_reason(status.reason);
  for (const Topic& topic : chain.topics())
    *device.add_outputs() = DescribeOutput(live.hub(), topic, &chain);
  for (const auto& [name, count] : chain.status().errors) (*device.mutable_errors())[name] = count;
  (*device.mutable_errors())["restarts"] = status.restarts;
  device.set_skipped_frames(chain.skipped_frames());
  device.mutable_details()->insert(status.details.begin(), status.details.end());
  DescribeSaved(*live.calibrations().Of(config.id), device);
  DescribePlacement(live.calibrations().Of(config.id)->calibration, device);
  const SettingsStore::Entry stored = live.saved_settings().Of(config.id);
  if (!stored.problem.empty())
    device.set_reason(device.reason() + (device.reason().empty() ? "" : " Also, ") +
                      stored.problem);
  if (!stored.saved.empty() && stored.problem.empty()) device.add_saved(SettingsStore::kFileName);
  return device;
}

// Fills the fields that v1::Wall and v1::Device share, and returns the stage's details.
Values DescribeStage(LiveRoom& live, RoomSnapshot& snapshot, size_t index,
                     const v1::ListDevicesResponse& room, auto& message) {
  const StageConfig& config = snapshot.config.stages[index];
  Room::StageStatus status = snapshot.room.StatusOfStage(index);
  message.set_id(config.id);
  message.set_reason(status.warning);
  for (const v1::Device& device : room.devices()) {
    const bool running = device.state() == v1::STATE_RUNNING;
    if (device.id() == config.controller && !running)
      message.set_reason(fmt::format("its laser controller, {}, is not running.", device.id()));
    if (std::ranges::count(config.cameras, device.id()) == 0) continue;
    if (message.state() != v1::STATE_RUNNING) message.set_state(device.state());
    if (!running) message.set_reason(fmt::format("camera {} is not running.", device.id()));
  }
  for (const Topic& topic : snapshot.room.TopicsOfStage(index))
    *message.add_outputs() = DescribeOutput(live.hub(), topic, nullptr);
  DescribeSaved(*live.calibrations().Of(config.id), message);
  return std::move(status.details);
}

// A stage that has no message of its own is listed as a device, which every client can show.
v1::Device DescribeAsDevice(LiveRoom& live, RoomSnapshot& snapshot, size_t index,
                            const v1::ListDevicesResponse& room) {
  v1::Device device;
  const StageConfig& config = snapshot.config.stages[index];
  device.set_type(config.type->name);
  device.mutable_cameras()->Add(config.cameras.begin(), config.cameras.end());
  if (const BodyOptions* body = BodyOptionsOf(config)) {
    for (const Vec3& led : body->leds) ToMessage(led, *device.add_leds());
  }
  for (const auto& [name, value] : DescribeStage(live, snapshot, index, room, device))
    (*device.mutable_details())[name] = value.ToString();
  return device;
}

v1::Wall DescribeWall(LiveRoom& live, RoomSnapshot& snapshot, size_t index,
                      const v1::ListDevicesResponse& room) {
  const StageConfig& config = snapshot.config.stages[index];
  v1::Wall wall;
  const Values details = DescribeStage(live, snapshot, index, room, wall);
  wall.mutable_cameras()->Add(config.cameras.begin(), config.cameras.end());
  wall.set_schedule(WallOptionsOf(config)->schedule_name);
  wall.set_pointers(WallOptionsOf(config)->schedule.pens());
  wall.set_sync(config.controller);
  if (const std::optional<Vec2>& size_m = WallOptionsOf(config)->size_m) {
    wall.mutable_size()->set_width(size_m->x);
    wall.mutable_size()->set_height(size_m->y);
  }
  wall.set_phase(details.at("phase").integer());
  wall.set_phase_state(static_cast<v1::PhaseState>(v1::PHASE_STATE_CONFIGURED +
                                                   details.at("phase_state").integer()));
  const auto stored = live.calibrations().Of(config.id);
  for (const auto& [camera, fit] : stored->calibration.views) {
    v1::CameraCalibration& added = *wall.add_calibration();
    added.set_camera(camera);
    added.set_error_pixels(fit.error_px);
    added.set_slipped_points(fit.outliers.size());
    added.set_moved(std::ranges::count(details.at("moved").list(), Value(camera)) > 0);
  }
  return wall;
}

v1::ListDevicesResponse WithClock(v1::ListDevicesResponse status) {
  status.set_clock_ahead_seconds(ToSeconds(ClockLead()));
  return status;
}

class StatusStream : public ResponseStream {
 public:
  StatusStream(const ServerView& view, const Wake& wake)
      : status_(view.status), watch_(view.changed.Add([this, wake] {
          changed_ = true;
          wake();
        })) {}

  Step Next() override {
    if (!changed_.exchange(false) && Now() < refresh_at_) return {.poll_at = refresh_at_};
    refresh_at_ = Now() + kRateRefresh;
    // The two RPCs have the same fields in their responses.
    return {.message = WithClock(status_()).SerializeAsString()};
  }

 private:
  const std::function<v1::ListDevicesResponse()> status_;
  std::atomic<bool> changed_ = false;
  Time refresh_at_;
  Signal::Watch watch_;
};

}  // namespace

v1::ListDevicesResponse StatusOf(LiveRoom& live, const std::vector<v1::Device>& remote) {
  const std::shared_ptr<RoomSnapshot> snapshot = live.snapshot();
  v1::ListDevicesResponse status;
  for (size_t i = 0; i < snapshot->config.devices.size(); ++i)
    *status.add_devices() = DescribeDevice(live, *snapshot, i);
  for (const v1::Device& device : remote) *status.add_devices() = device;
  for (size_t i = 0; i < snapshot->config.stages.size(); ++i) {
    if (WallOptionsOf(snapshot->config.stages[i]) != nullptr) {
      *status.add_walls() = DescribeWall(live, *snapshot, i, status);
    } else {
      *status.add_devices() = DescribeAsDevice(live, *snapshot, i, status);
    }
  }
  return status;
}

std::map<std::string, bool> HealthOf(const v1::ListDevicesResponse& status) {
  std::map<std::string, bool> health;
  for (const v1::Device& device : status.devices())
    health[device.id()] = device.state() == v1::STATE_RUNNING;
  for (const v1::Wall& wall : status.walls())
    health[wall.id()] =
        wall.state() == v1::STATE_RUNNING && (wall.sync().empty() || health[wall.sync()]);
  return health;
}

void AddStatusRpcs(Api& api, const ServerView& view) {
  api.Unary<v1::ListDevicesRequest>([view](const auto& /*request*/) {
    return absl::StatusOr<v1::ListDevicesResponse>(WithClock(view.status()));
  });
  api.Stream<v1::WatchDevicesRequest>([view](const auto& /*request*/, const Wake& wake) {
    return std::make_unique<StatusStream>(view, wake);
  });
}

}  // namespace blinktrack
