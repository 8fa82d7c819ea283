// A room whose one device sends ready-made reports at a steady rate, for the benchmarks' servers.
#pragma once

#include <functional>

#include "server/config/config.h"

namespace blinktrack::test {

class Pacer {
 public:
  // `on_tick` is given each time that Await returns.
  explicit Pacer(double rate_hz, std::function<void(Time)> on_tick = nullptr)
      : period_(FromSeconds(1 / rate_hz)), on_tick_(std::move(on_tick)) {}

  Time Await();

 private:
  Duration period_;
  std::function<void(Time)> on_tick_;
  Time next_;
};

// A C120 that sees one pen, and its wall. `more` is further TOML.
Config PacedWall(const Pacer& pacer, const std::string& more = "");
// A VFX1 that is held still.
Config PacedHead(const Pacer& pacer, const std::string& more = "");

// Tells the process that started this one where to connect.
void PrintPort(int port);

}  // namespace blinktrack::test
