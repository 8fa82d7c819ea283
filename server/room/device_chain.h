#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "server/config/config.h"
#include "server/pipelines/pipeline.h"

namespace blinktrack {

// One device's decoder and the pipeline behind it. Any thread may call it, and it does its work
// on the caller's.
class DeviceChain : public WireListener {
 public:
  DeviceChain(const DeviceConfig& config, SampleSink& sink);

  void Configure(const Values& settings);
  void Calibrate(const Calibration& calibration);
  void Hear(const WireRecord& record) override;
  void Finish();
  void Act(const std::string& action);
  void Recenter(std::string_view source, bool reset);

  std::vector<Topic> topics() const;
  ErrorCounts errors() const;
  std::string warning() const;

 private:
  mutable std::mutex mutex_;
  std::unique_ptr<Decoder> decoder_;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace blinktrack
