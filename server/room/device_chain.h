// One device's decoder and the pipeline behind it. Any thread may call it, and the work is done on
// the caller's thread.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "server/config/config.h"
#include "server/hub/histogram.h"
#include "server/room/record_sink.h"

namespace blinktrack {

class DeviceChain : public WireListener, private SampleSink {
 public:
  struct Status {
    std::string warning;
    ErrorCounts errors;
  };

  // The time that a camera's frames spend in each stage. It means something only while live.
  struct FrameTimes {
    DelayHistogram transfer;    // From the exposure until the driver has the frame.
    DelayHistogram decompress;  // From there to a picture.
    DelayHistogram detect;      // From there to the blobs.
    DelayHistogram track;       // The walls' and the bodies' work, and the direct writes.
  };

  DeviceChain(const DeviceConfig& config, SampleSink& sink);

  // These wait for a record that is being decoded, except that a frame and an input report do not
  // wait for each other.
  void OnRecord(const WireRecord& record) override;
  void Configure(const Values& settings);
  void Calibrate(const Calibration& calibration);
  void Act(const std::string& action);
  void Finish();
  // Whether a recording that begins later is given this record too.
  bool Retains(const WireRecord& record);
  // Replaces the decoder and the pipeline with new ones, as configured.
  void Restart();

  // These never wait for decoding, so the API's threads may call them.
  Status status();  // While a record is being decoded, it is the last snapshot.
  std::optional<Centre> Recenter(std::string_view source, bool reset);  // As Recentring::Request.
  bool WantsColour() override;
  // The sink first gets the settings and the retained records, which a new decoder needs.
  void AddRecordSink(RecordSink& sink);
  void RemoveRecordSink(RecordSink& sink);
  const std::vector<Topic>& topics() const { return topics_; }
  const FrameTimes& frame_times() const { return frame_times_; }
  uint64_t skipped_frames() const { return skipped_frames_; }
  // Whether the last frame had colour, or before any frame whether the type can give it.
  bool gives_colour() const { return gives_colour_; }

 private:
  struct RetainedRecord {
    Time time;
    Channel channel;
    Bytes bytes;
  };

  void Decode(const WireRecord& record);
  void Publish(const Sample& sample) override;
  void TryRefreshStatus();

  const DeviceConfig config_;
  SampleSink& sink_;
  std::vector<Topic> topics_;
  std::atomic<bool> gives_colour_ = config_.type.Has(Capability::kColour);
  std::atomic<bool> status_wanted_ = false;
  FrameTimes frame_times_;
  std::atomic<uint64_t> skipped_frames_ = 0;
  // These are of the last record that was not an input report.
  std::atomic<Time> decoding_since_ = Time();
  std::atomic<Duration> decompression_ = Duration();

  // A frame holds the first, an input report the second, and all other work both.
  std::mutex frame_mutex_;
  std::mutex report_mutex_;
  std::unique_ptr<Decoder> decoder_;
  std::unique_ptr<Pipeline> pipeline_;  // Replacing it also takes `shared_mutex_`.

  std::mutex shared_mutex_;  // Taken last, and never held while decoding.
  Status status_;
  Values settings_;
  std::map<int, RetainedRecord> retained_;
  std::vector<RecordSink*> record_sinks_;
};

}  // namespace blinktrack
