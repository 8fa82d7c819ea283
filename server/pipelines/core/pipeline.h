// The interface that turns one device's observations into samples. A pipeline owns no thread,
// clock, file or socket. Any thread may call it, but only one at a time.
#pragma once

#include <string_view>
#include <vector>

#include "device-backends/base/value.h"
#include "device-backends/core/observations.h"
#include "server/pipelines/core/calibration.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

class Pipeline : public Observer {
 public:
  // Gives the device's settings. Called before the first observation, and after every change.
  virtual void Configure(const Values& settings) = 0;
  // Gives the device's calibration. Called before the first observation, and after every change.
  virtual void Calibrate(const Calibration& /*calibration*/) {}

  virtual std::vector<Topic> topics() const = 0;
  // A problem that the pipeline has detected, with the remedy, or empty.
  virtual std::string_view warning() const { return {}; }
  // Carries out an action that is marked as for the pipeline.
  virtual void Act(const std::string& /*action*/) {}
  // If `source` is this pipeline's, recentres its poses on the head, or with `reset` undoes that.
  virtual void Recenter(std::string_view /*source*/, bool /*reset*/) {}
};

}  // namespace blinktrack
