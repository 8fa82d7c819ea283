// GetSettings, UpdateSettings and WatchSettings.
#include "blinktrack/v1/device_service.pb.h"
#include "server/api/core/response_queue.h"
#include "server/api/handlers/services.h"
#include "server/hub/setting_messages.h"

namespace blinktrack {
namespace {

auto DescribeSettings(const DeviceRunner& device, const Values& settings, const Values& saved) {
  auto messages = ToMessages(*device.table(), settings);
  for (v1::Setting& message : messages) {
    message.set_overridden(saved.contains(message.name()));
    if (const auto owner = device.config().reserved.find(message.name());
        owner != device.config().reserved.end())
      message.set_set_by(owner->second);
  }
  return messages;
}

// The changes to save: those asked for, and any side effect that differs from the configuration. A
// null removes a saved setting.
Values ToKeep(const Values& asked, Values applied, const Values& configured) {
  for (auto& [name, value] : applied) {
    const bool forget = asked.contains(name)
                            ? asked.at(name).is_null()
                            : configured.contains(name) && configured.at(name) == value;
    if (forget) value = Value();
  }
  return applied;
}

absl::StatusOr<v1::GetSettingsResponse> GetSettings(LiveRoom& live,
                                                    const v1::GetSettingsRequest& request) {
  ASSIGN_OR_RETURN(const DeviceRunner* device, FindDevice(live, request.device()));
  const DeviceType& type = device->config().type;
  v1::GetSettingsResponse response;
  response.set_device(device->config().id);
  *response.mutable_settings() = DescribeSettings(
      *device, device->settings(), live.saved_settings().Of(device->config().id).saved);
  for (const Action& action : type.actions) *response.add_actions() = ToMessage(action);
  return response;
}

Api::Opened UpdateSettings(LiveRoom& live, const v1::UpdateSettingsRequest& request,
                           const Wake& wake) {
  ASSIGN_OR_RETURN(DeviceRunner * device, FindDevice(live, request.device()));
  ASSIGN_OR_RETURN(Values changes, ValuesOf(request.values()));
  const DeviceConfig& config = device->config();
  for (const auto& [name, value] :
       request.reset() ? device->table()->Known(live.saved_settings().Of(config.id).saved)
                       : Values()) {
    if (!config.reserved.contains(name)) changes.emplace(name, Value());
  }
  auto queue = std::make_shared<ResponseQueue>(wake);
  // The answer waits for the disk, so a change that was confirmed outlasts any crash.
  device->Update(changes, [&live, &config, queue, changes, reset = request.reset()](
                              const absl::StatusOr<DeviceRunner::Applied>& applied) {
    if (!applied.ok()) return queue->End(WithContext(config.id, applied.status()));
    v1::UpdateSettingsResponse response;
    *response.mutable_values() = ToMessage(applied->values);
    response.set_pending(applied->pending);
    live.saved_settings().Save(config.id, ToKeep(changes, applied->values, config.settings), reset,
                               [&live, queue, response](const absl::Status& saved) mutable {
                                 response.set_unsaved_reason(MessageOf(saved));
                                 queue->Send(response);
                                 queue->End(absl::OkStatus());
                                 live.changed().Raise();
                               });
  });
  return ResponseQueue::StreamOf(queue);
}

// Sends a device's settings whenever they differ from those last sent.
class SettingsStream : public ResponseStream {
 public:
  SettingsStream(LiveRoom& live, const DeviceRunner* only, const Wake& wake)
      : store_(live.saved_settings()), watch_(live.changed().Add(wake)) {
    for (const DeviceRunner& device : live.devices()) {
      if (only == nullptr || only == &device) watched_.push_back({&device, std::nullopt});
    }
  }

  Step Next() override {
    for (auto& [device, sent] : watched_) {
      Values settings = device->settings();
      if (sent == settings) continue;
      v1::WatchSettingsResponse response;
      response.set_device(device->config().id);
      *response.mutable_settings() =
          DescribeSettings(*device, settings, store_.Of(device->config().id).saved);
      sent = std::move(settings);
      return {.message = response.SerializeAsString()};
    }
    return {};
  }

 private:
  struct Watched {
    const DeviceRunner* device;
    std::optional<Values> sent;
  };

  const SettingsStore& store_;
  std::vector<Watched> watched_;
  Signal::Watch watch_;
};

Api::Opened WatchSettings(LiveRoom& live, const v1::WatchSettingsRequest& request,
                          const Wake& wake) {
  const DeviceRunner* only = nullptr;
  if (!request.device().empty()) {
    ASSIGN_OR_RETURN(only, FindDevice(live, request.device()));
  }
  return std::make_unique<SettingsStream>(live, only, wake);
}

}  // namespace

void AddSettingsRpcs(Api& api, LiveRoom& live) {
  api.Unary<v1::GetSettingsRequest>(std::bind_front(GetSettings, std::ref(live)));
  api.Stream<v1::UpdateSettingsRequest>(std::bind_front(UpdateSettings, std::ref(live)));
  api.Stream<v1::WatchSettingsRequest>(std::bind_front(WatchSettings, std::ref(live)));
}

}  // namespace blinktrack
