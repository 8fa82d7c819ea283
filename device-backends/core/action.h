#pragma once

#include <string>

#include "device-backends/core/settings.h"

namespace blinktrack {

// A command that a device carries out on request.
struct Action {
  std::string name;
  std::string help;
  SettingsTable arguments;
};

// A running action's line to whoever asked for it. No call waits for them.
class ActionReporter {
 public:
  virtual ~ActionReporter() = default;
  virtual void Progress(double fraction, const std::string& message) = 0;
  virtual void Result(const Values& result) = 0;
  // An action that takes time looks at this often, and leaves its device running if it is true.
  virtual bool cancelled() const = 0;
};

}  // namespace blinktrack
