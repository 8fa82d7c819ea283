// The VFX1's settings and actions, and the commands that apply the settings.
#pragma once

#include "device-backends/core/action.h"
#include "device-backends/drivers/vfx1/protocol.h"

namespace blinktrack::vfx1 {

SettingsTable Settings();
std::vector<Action> Actions();

// The format of reports after the command FLOAT, and the format that the settings select.
Format FloatFormatOf(const Values& settings);
Format FormatOf(const Values& settings);
std::string TerminatorOf(const Values& settings);
bool ReportsOn(const Values& settings, Part part);

// The commands that put every mode but the power in force, in a fixed order.
std::vector<std::string> ModeCommands(const Values& settings);

}  // namespace blinktrack::vfx1
