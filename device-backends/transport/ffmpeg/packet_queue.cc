#include "device-backends/transport/ffmpeg/packet_queue.h"

#include <utility>

namespace blinktrack::ffmpeg {
namespace {

// Beyond either limit, the stream is not read until the decoder has caught up.
constexpr size_t kMaxWaitingPackets = 256;
constexpr size_t kMaxWaitingBytes = 32 << 20;

}  // namespace

PacketQueue::PacketQueue(Demuxer& demuxer) : demuxer_(demuxer), thread_([this] { Run(); }) {}

PacketQueue::~PacketQueue() {
  demuxer_.Cancel();
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

absl::StatusOr<std::deque<PacketQueue::Received>> PacketQueue::TakeAll() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return !waiting_.empty() || !failure_.ok(); });
  if (waiting_.empty()) return failure_;
  waiting_bytes_ = 0;
  changed_.notify_all();
  return std::exchange(waiting_, {});
}

void PacketQueue::Run() {
  while (true) {
    Owned<AVPacket> packet(av_packet_alloc());
    const absl::Status status = demuxer_.Read(*packet).status();
    const auto time = std::chrono::steady_clock::now();
    std::unique_lock lock(mutex_);
    failure_ = status;
    changed_.notify_all();
    if (!status.ok()) return;
    // No frame from a key frame on depends on earlier ones. In MJPEG, every frame is a key frame.
    if ((packet->flags & AV_PKT_FLAG_KEY) != 0) {
      skipped_ += std::exchange(waiting_, {}).size();
      waiting_bytes_ = 0;
    }
    waiting_bytes_ += packet->size;
    waiting_.push_back({std::move(packet), time});
    changed_.wait(lock, [this] {
      return stopping_ ||
             (waiting_.size() < kMaxWaitingPackets && waiting_bytes_ < kMaxWaitingBytes);
    });
  }
}

}  // namespace blinktrack::ffmpeg
