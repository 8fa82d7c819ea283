#include "blinktrack/v1/device_service.pb.h"
#include "server/api/outbox.h"
#include "server/api/services.h"
#include "server/messages/settings.h"

namespace blinktrack {
namespace {

absl::StatusOr<v1::GetSettingsResponse> GetSettings(LiveRoom& live,
                                                    const v1::GetSettingsRequest& request) {
  ASSIGN_OR_RETURN(const DeviceRunner* device, FindDevice(live, request.device()));
  const DeviceType& type = *device->config().type;
  v1::GetSettingsResponse response;
  response.set_device(device->config().id);
  *response.mutable_settings() = ToMessages(*device->table(), device->settings());
  for (const Action& action : type.actions) *response.add_actions() = ToMessage(action);
  return response;
}

Api::Opened UpdateSettings(LiveRoom& live, const v1::UpdateSettingsRequest& request,
                           const Wake& wake) {
  ASSIGN_OR_RETURN(DeviceRunner * device, FindDevice(live, request.device()));
  ASSIGN_OR_RETURN(Values changes, ValuesOf(request.values()));
  auto outbox = std::make_shared<Outbox>(wake);
  device->Update(std::move(changes), [outbox, id = device->config().id](const auto& applied) {
    if (applied.ok()) {
      v1::UpdateSettingsResponse response;
      *response.mutable_values() = ToMessage(applied->values);
      response.set_pending(applied->pending);
      outbox->Send(response);
    }
    outbox->End(Within(id, applied.status()));
  });
  return Outbox::FeedOf(outbox);
}

// Sends a device's settings whenever they differ from those last sent.
class SettingsFeed : public Feed {
 public:
  SettingsFeed(LiveRoom& live, const DeviceRunner* only, const Wake& wake)
      : watch_(live.changed().Add(wake)) {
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
      *response.mutable_settings() = ToMessages(*device->table(), settings);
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

  std::vector<Watched> watched_;
  Signal::Watch watch_;
};

Api::Opened WatchSettings(LiveRoom& live, const v1::WatchSettingsRequest& request,
                          const Wake& wake) {
  const DeviceRunner* only = nullptr;
  if (!request.device().empty()) {
    ASSIGN_OR_RETURN(only, FindDevice(live, request.device()));
  }
  return std::make_unique<SettingsFeed>(live, only, wake);
}

}  // namespace

void AddSettingsRpcs(Api& api, LiveRoom& live) {
  api.Unary<v1::GetSettingsRequest>(std::bind_front(GetSettings, std::ref(live)));
  api.Stream<v1::UpdateSettingsRequest>(std::bind_front(UpdateSettings, std::ref(live)));
  api.Stream<v1::WatchSettingsRequest>(std::bind_front(WatchSettings, std::ref(live)));
}

}  // namespace blinktrack
