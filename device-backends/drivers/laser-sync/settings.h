// The laser controller's settings, and the messages that send them to the base station.
#pragma once

#include <vector>

#include "device-backends/core/settings.h"
#include "device-backends/drivers/laser-sync/logic/messages.h"

namespace blinktrack::laser_sync {

SettingsTable Settings();

// `settings` must be complete and valid.
Orders OrdersFor(const Values& settings);
Trigger TriggerFor(const Values& settings);
std::vector<Message> CodeMessagesFor(const Values& settings);

}  // namespace blinktrack::laser_sync
