// Actions: commands that a device carries out on request, and how they report back.
#pragma once

#include <string>

#include "device-backends/core/settings.h"

namespace blinktrack {

struct Snapshot;

struct Action {
  std::string name;
  std::string help;
  SettingsTable arguments;
  bool for_pipeline = false;  // Run at once by the pipeline, and not by the driver.
};

// Sends a running action's progress and result to its client, without ever waiting for the client.
class ActionReporter {
 public:
  virtual ~ActionReporter() = default;
  virtual void Progress(double fraction, const std::string& message) = 0;
  virtual void Result(const Values& result) = 0;
  virtual void Picture(const Snapshot& picture) = 0;
  // A barrier for all the devices that run the action. Returns false if the action is cancelled.
  virtual bool WaitForOtherDevices() = 0;
  // A long action polls this often. Once it is true, the action returns with its device running.
  virtual bool cancelled() const = 0;
};

}  // namespace blinktrack
