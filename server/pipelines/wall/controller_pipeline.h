// A laser controller's pipeline: publishes its count, sync rate and blinking state as readings.
#pragma once

#include "server/pipelines/core/pipeline.h"

namespace blinktrack {

class ControllerPipeline : public Pipeline {
 public:
  ControllerPipeline(const std::string& source, SampleSink& sink) : sink_(sink), stamper_(source) {}

  void Configure(const Values& /*settings*/) override {}
  std::vector<Topic> topics() const override {
    return {{stamper_.source(), SampleKind::kReadings}};
  }

  void OnSyncCount(const SyncCount& sync) override {
    const double count = sync.count;
    const double rate_hz = sync.period > Seconds::zero() ? 1 / sync.period.count() : 0;
    const double blinking = sync.blinking ? 1 : 0;
    const std::array<Reading, 3> readings = {{{"count", "", {&count, 1}},
                                              {"sync_rate", "Hz", {&rate_hz, 1}},
                                              {"blinking", "", {&blinking, 1}}}};
    sink_.Publish(Readings{stamper_.Next(sync.edge, sync.arrival), readings, &sync});
  }

 private:
  SampleSink& sink_;
  HeaderStamper stamper_;
};

inline std::unique_ptr<Pipeline> MakeControllerPipeline(const DeviceConfig& device,
                                                        SampleSink& sink) {
  return std::make_unique<ControllerPipeline>(device.id, sink);
}

}  // namespace blinktrack
