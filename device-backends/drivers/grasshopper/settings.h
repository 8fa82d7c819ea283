// The Grasshopper's settings and actions, and the register values that follow from them.
#pragma once

#include "device-backends/core/action.h"
#include "device-backends/drivers/grasshopper/protocol.h"

namespace blinktrack::grasshopper {

SettingsTable Settings();
std::vector<Action> Actions();

// What the camera sends, and how much of the bus that takes.
struct Stream {
  VideoMode mode;
  uint32_t rate_code;
  int speed_mbps;

  static Stream Of(const Values& settings);

  double rate_hz() const { return RateOf(rate_code); }
  int units() const;
  // The bus carries one packet in each of its 8000 cycles a second.
  Duration transfer_time() const { return FromSeconds(mode.packets_at_1_hz / rate_hz() / 8000); }
  // Such as "1600x1200 at 15 Hz".
  std::string ToString() const;
};

// A frame's stamp marks the end of its exposure, which is this long after the middle.
Duration HalfShutterOf(const Values& settings);

// The trigger register's value for "off", "software" or "external".
uint32_t TriggerWord(const std::string& source, const Values& settings);

}  // namespace blinktrack::grasshopper
