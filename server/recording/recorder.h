// Queues a room's inputs until they are taken as the lines of a wire log. What does not fit in the
// queue is dropped, and the log says so. Any thread may call it.
#pragma once

#include <deque>
#include <functional>
#include <mutex>

#include "server/room/record_sink.h"

namespace blinktrack {

class Recorder : public RecordSink {
 public:
  static constexpr size_t kMaxWaitingBytes = 64 << 20;

  struct Options {
    bool frames = true;
    bool colour = false;       // Otherwise every frame is grey, and the log is of version 1.
    std::string frame_folder;  // The folder that the log's frame lines name.
  };

  enum class FrameFormat : uint8_t { kPgm, kJpeg, kY4m };

  struct Frame {
    uint64_t number;
    FrameFormat format;
    std::string file;
  };

  struct Batch {
    std::string lines;
    std::vector<Frame> frames;
    uint64_t lost = 0;
  };

  // `wake` is called when there is something to take again, and must not block.
  Recorder(Options options, std::function<void()> wake)
      : options_(std::move(options)), wake_(std::move(wake)) {}

  void OnRecord(const std::string& source, const WireRecord& record) override;
  void OnValues(const std::string& source, Channel channel, const Values& values) override;

  // Takes the oldest records, up to about this size. One thread at a time calls it.
  Batch Take(size_t max_bytes);

 private:
  struct Entry {
    std::string source;
    Time time;
    Channel channel;
    std::string payload;  // The bytes, the JSON or the picture's file.
    std::optional<Time> stamp;
    FrameFormat format = FrameFormat::kPgm;
    uint64_t lost_before = 0;
  };

  bool HasRoomFor(size_t bytes);
  void Enqueue(Entry entry);
  void Write(Entry entry, Batch& batch);

  const Options options_;
  const Duration correction_ = ClockCorrection();  // Fixed, so that the log has no step.
  const std::function<void()> wake_;
  std::mutex mutex_;
  std::deque<Entry> waiting_;
  size_t waiting_bytes_ = 0;
  uint64_t lost_ = 0;

  // Only Take uses these.
  bool begun_ = false;
  uint64_t frames_ = 0;
};

}  // namespace blinktrack
