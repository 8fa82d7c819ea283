#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "server/config/config.h"
#include "server/pipelines/core/pipeline.h"
#include "server/room/record_sink.h"

namespace blinktrack {

// One device's decoder and the pipeline behind it. Any thread may call it, and it does its work
// on the caller's.
class DeviceChain : public WireListener {
 public:
  DeviceChain(const DeviceConfig& config, SampleSink& sink);

  void Configure(const Values& settings);
  void Calibrate(const Calibration& calibration);
  void OnRecord(const WireRecord& record) override;
  void Finish();
  // Starts its decoder and pipeline afresh, as configured.
  void Restart();
  void Act(const std::string& action);
  void Recenter(std::string_view source, bool reset);

  // The tap first hears the settings, and whatever else a decoder needs to start with.
  void AddRecordSink(RecordSink& tap);
  void RemoveRecordSink(RecordSink& tap);

  std::vector<Topic> topics() const;
  // As its last frame had, or before any as its type may.
  bool gives_colour() const;
  ErrorCounts errors() const;
  std::string warning() const;

 private:
  struct RetainedRecord {
    Time time;
    Channel channel;
    Bytes bytes;
  };

  const DeviceConfig config_;
  SampleSink& sink_;
  mutable std::mutex mutex_;
  Values settings_;
  bool gives_colour_ = config_.type->may_give_colour;
  std::map<int, RetainedRecord> retained_;
  std::vector<RecordSink*> taps_;
  std::unique_ptr<Decoder> decoder_;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace blinktrack
