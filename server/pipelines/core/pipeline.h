#pragma once

#include <string_view>
#include <vector>

#include "device-backends/base/value.h"
#include "device-backends/core/observations.h"
#include "server/pipelines/core/calibration.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

// Turns one device's observations into samples. It owns no thread, clock, file or socket, and
// one thread at a time calls it.
class Pipeline : public Observer {
 public:
  // Gives the device's settings. Called before the first observation, and after every change.
  virtual void Configure(const Values& settings) = 0;
  // Likewise for its calibration.
  virtual void Calibrate(const Calibration& /*calibration*/) {}

  virtual std::vector<Topic> topics() const = 0;
  // What it has noticed to be wrong, with the remedy, or nothing.
  virtual std::string_view warning() const { return {}; }
  // Carries out an action that is marked as for the pipeline.
  virtual void Act(const std::string& /*action*/) {}
  // If the source is its own, moves its poses' space to the head, or with `reset` back again.
  virtual void Recenter(std::string_view /*source*/, bool /*reset*/) {}
};

}  // namespace blinktrack
