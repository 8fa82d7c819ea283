#pragma once

#include "device-backends/core/action.h"
#include "device-backends/drivers/vfx1/protocol.h"

namespace blinktrack::vfx1 {

SettingsTable Settings();
std::vector<Action> Actions();

// The layout that FLOAT would give, and the format that is asked for.
Format FloatFormatOf(const Values& settings);
Format FormatOf(const Values& settings);
std::string TerminatorOf(const Values& settings);
bool ReportsOn(const Values& settings, Part part);

// The commands that put every mode but the power in force, in a fixed order.
std::vector<std::string> ModeCommands(const Values& settings);

}  // namespace blinktrack::vfx1
