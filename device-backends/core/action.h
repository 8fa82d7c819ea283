#pragma once

#include <string>

#include "device-backends/core/settings.h"

namespace blinktrack {

struct Snapshot;

// A command that a device carries out on request.
struct Action {
  std::string name;
  std::string help;
  SettingsTable arguments;
  bool for_pipeline = false;  // It is the pipeline that carries it out, and at once.
};

// A running action's line to whoever asked for it. No call waits for that client.
class ActionReporter {
 public:
  virtual ~ActionReporter() = default;
  virtual void Progress(double fraction, const std::string& message) = 0;
  virtual void Result(const Values& result) = 0;
  virtual void Picture(const Snapshot& picture) = 0;
  // Waits until every device that runs the action has come as far. False means that it was
  // cancelled.
  virtual bool WaitForOtherDevices() = 0;
  // An action that takes time looks at this often, and leaves its device running if it is true.
  virtual bool cancelled() const = 0;
};

}  // namespace blinktrack
