// Receives a stream's packets on a thread of its own. A decoder that has fallen behind can then
// see what is waiting, which would otherwise pile up unseen in the socket.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "device-backends/transport/ffmpeg/demuxer.h"

namespace blinktrack::ffmpeg {

class PacketQueue {
 public:
  struct Received {
    Owned<AVPacket> packet;
    std::chrono::steady_clock::time_point time;
  };

  // Nothing else may read from `demuxer` from now on.
  explicit PacketQueue(Demuxer& demuxer);
  ~PacketQueue();

  // Waits for a packet, and takes all that are waiting. Gives the stream's error after the last.
  absl::StatusOr<std::deque<Received>> TakeAll();
  // The number of packets that were dropped because a key frame came before they were taken.
  uint64_t skipped() const { return skipped_; }

 private:
  void Run();

  Demuxer& demuxer_;
  std::atomic<uint64_t> skipped_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Received> waiting_;
  size_t waiting_bytes_ = 0;
  absl::Status failure_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace blinktrack::ffmpeg
