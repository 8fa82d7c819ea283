// Draws readings for `blinktrack watch`.
#pragma once

#include "blinktrack/client.h"
#include "clients/cli/screen.h"

namespace blinktrack::cli {

// A line for each reading, and a bar chart for each that is a series.
class ReadingsView {
 public:
  void Add(const v1::Readings& readings) { latest_ = readings; }
  std::vector<std::string> Draw(Screen::Size size, bool coloured) const;

 private:
  v1::Readings latest_;
};

}  // namespace blinktrack::cli
