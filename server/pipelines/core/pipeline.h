// The interfaces of pipelines, which turn observations into samples. A pipeline owns no thread,
// clock, file or socket.
#pragma once

#include <string_view>
#include <vector>

#include "device-backends/base/value.h"
#include "device-backends/core/observations.h"
#include "server/pipelines/core/device_config.h"
#include "server/pipelines/core/recentring.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

// What a device's Pipeline and a Stage have in common.
class SampleSource {
 public:
  virtual ~SampleSource() = default;
  virtual std::vector<Topic> topics() const = 0;  // They never change.
  // Called before the first input, and after every change.
  virtual void Calibrate(const Calibration& /*calibration*/) {}
  // A problem that the pipeline has detected, with the remedy, or empty.
  virtual std::string_view warning() const { return {}; }
  // Null unless `source` is one of this pipeline's sources of poses. Unlike the other methods, any
  // thread may call it at any time.
  virtual Recentring* RecentringOf(std::string_view /*source*/) { return nullptr; }
};

// The pipeline behind one device. One thread at a time calls it, except that OnImu may run while
// OnImage does.
class Pipeline : public Observer, public SampleSource {
 public:
  // Gives the device's settings. Called before the first observation, and after every change.
  virtual void Configure(const Values& settings) = 0;
  // Carries out an action that is marked as for the pipeline.
  virtual void Act(const std::string& /*action*/) {}
};

}  // namespace blinktrack
