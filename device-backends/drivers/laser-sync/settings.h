#pragma once

#include <vector>

#include "device-backends/core/settings.h"
#include "device-backends/drivers/laser-sync/logic/messages.h"

namespace blinktrack::laser_sync {

SettingsTable Settings();

// These take a whole set of valid settings.
Orders OrdersFor(const Values& settings);
std::vector<Message> CodeMessagesFor(const Values& settings);

}  // namespace blinktrack::laser_sync
