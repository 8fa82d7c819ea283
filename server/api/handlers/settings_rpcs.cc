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

// The changes to save, where a null removes a saved setting. Side effects are not saved: they are
// roundings and automatic values, which the device works out again at its next start.
Values ToKeep(const Values& asked, Values applied) {
  std::erase_if(applied, [&](const auto& each) { return !asked.contains(each.first); });
  for (auto& [name, value] : applied) {
    if (asked.at(name).is_null()) value = Value();
  }
  return applied;
}

absl::StatusOr<v1::GetSettingsResponse> GetSettings(LiveRoom& live,
                                                    const v1::GetSettingsRequest& request) {
  ASSIGN_OR_RETURN(const auto device, FindDevice(live.snapshot(), request.device()));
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
  ASSIGN_OR_RETURN(const auto device, FindDevice(live.snapshot(), request.device()));
  ASSIGN_OR_RETURN(Values changes, ValuesOf(request.values()));
  const DeviceConfig& config = device->config();
  for (const auto& [name, value] :
       request.reset() ? device->table()->Known(live.saved_settings().Of(config.id).saved)
                       : Values()) {
    if (!config.reserved.contains(name)) changes.emplace(name, Value());
  }
  auto queue = std::make_shared<ResponseQueue>(wake);
  // The answer waits for the disk, so a change that was confirmed outlasts any crash.
  device->Update(
      changes,
      [&live, &config, queue, changes,
       reset = request.reset()](const absl::StatusOr<DeviceRunner::Applied>& applied) {
        if (!applied.ok()) return queue->End(WithContext(config.id, applied.status()));
        v1::UpdateSettingsResponse response;
        *response.mutable_values() = ToMessage(applied->values);
        response.set_pending(applied->pending);
        live.saved_settings().Save(config.id, ToKeep(changes, applied->values), reset,
                                   [queue, response](const absl::Status& saved) mutable {
                                     response.set_unsaved_reason(MessageOf(saved));
                                     queue->Send(response);
                                     queue->End(absl::OkStatus());
                                   });
      },
      std::bind_front(&ResponseQueue::abandoned, queue));
  return ResponseQueue::StreamOf(queue);
}

// Sends a device's settings whenever they differ from those last sent.
class SettingsStream : public ResponseStream {
 public:
  // An empty `only` means every device.
  SettingsStream(LiveRoom& live, std::string only, const Wake& wake)
      : live_(live), only_(std::move(only)), watch_(live.changed().Add(wake)) {}

  Step Next() override {
    const std::shared_ptr<RoomSnapshot> snapshot = live_.snapshot();
    if (!only_.empty() && !snapshot->FindDevice(only_))
      return {.end = absl::NotFoundError("the device has been removed from the configuration.")};
    std::erase_if(sent_, [&](const auto& each) { return !snapshot->FindDevice(each.first); });
    for (const auto& device : snapshot->devices) {
      const std::string& id = device->config().id;
      if (!only_.empty() && id != only_) continue;
      const State state = {device->settings(), live_.saved_settings().Of(id).saved,
                           device->config().reserved};
      if (std::exchange(sent_[id], state) == state) continue;
      v1::WatchSettingsResponse response;
      response.set_device(id);
      *response.mutable_settings() = DescribeSettings(*device, state.settings, state.saved);
      return {.message = response.SerializeAsString()};
    }
    return {};
  }

 private:
  struct State {
    bool operator==(const State&) const = default;

    Values settings;
    Values saved;
    std::map<std::string, std::string> reserved;
  };

  LiveRoom& live_;
  const std::string only_;
  std::map<std::string, std::optional<State>> sent_;  // By device.
  Signal::Watch watch_;
};

Api::Opened WatchSettings(LiveRoom& live, const v1::WatchSettingsRequest& request,
                          const Wake& wake) {
  if (!request.device().empty())
    RETURN_IF_ERROR(FindDevice(live.snapshot(), request.device()).status());
  return std::make_unique<SettingsStream>(live, request.device(), wake);
}

}  // namespace

void AddSettingsRpcs(Api& api, LiveRoom& live) {
  api.Unary<v1::GetSettingsRequest>(std::bind_front(GetSettings, std::ref(live)));
  api.Stream<v1::UpdateSettingsRequest>(std::bind_front(UpdateSettings, std::ref(live)));
  api.Stream<v1::WatchSettingsRequest>(std::bind_front(WatchSettings, std::ref(live)));
}

}  // namespace blinktrack
