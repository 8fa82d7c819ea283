#include "server/outputs/datagram_output.h"

#include <poll.h>
#include <spdlog/spdlog.h>

#include <mutex>
#include <thread>

#include "device-backends/base/status.h"
#include "server/io/datagram_sender.h"

namespace blinktrack {
namespace {

class DatagramOutput : public Output {
 public:
  DatagramOutput(Hub& hub, const Interest& interest, const Address& to,
                 std::unique_ptr<DatagramEncoder> encoder)
      : name_(to.ToString()),
        sender_(to),
        encoder_(std::move(encoder)),
        queue_(hub.Subscribe(interest, /*latest_only=*/false, [this] { event_.Signal(); })),
        thread_([this](const std::stop_token& stop) { Run(stop); }) {
    queue_->AllowDirectWrites([this] { return TrySendQueued(); });
  }

 private:
  static constexpr std::chrono::seconds kRepeatInterval{1};

  void Run(const std::stop_token& stop) {
    const std::stop_callback wake(stop, [this] { event_.Signal(); });
    std::unique_lock lock(mutex_);
    for (bool last = false; !last;) {
      const int timeout_ms = MillisecondsUntil(repeat_at_);
      lock.unlock();
      pollfd watched = {event_.fd(), POLLIN};
      poll(&watched, 1, timeout_ms);
      event_.Clear();
      lock.lock();
      last = stop.stop_requested();
      SendQueued();
      if (Now() < repeat_at_) continue;
      Send(encoder_->Repeat());
      repeat_at_ = Now() + kRepeatInterval;
    }
    Send(encoder_->Close());
    closed_ = true;
  }

  bool TrySendQueued() {
    const std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock || closed_ || !sender_.resolved()) return false;
    SendQueued();
    return true;
  }

  void SendQueued() {
    for (const SharedSamplePtr& shared : queue_->Take(SIZE_MAX).samples)
      Send(encoder_->Encode(shared->sample));
  }

  void Send(const DatagramEncoder::Datagrams& datagrams) {
    for (const Bytes& datagram : datagrams) {
      const absl::Status status = sender_.Send(datagram);
      if (std::exchange(status_, status) != status && !status.ok())
        spdlog::warn("output: cannot send to {}: {}. It is tried again.", name_, MessageOf(status));
      repeat_at_ = Now() + kRepeatInterval;
    }
  }

  const std::string name_;
  std::mutex mutex_;  // Guards the members down to `closed_`. A publisher never waits for it.
  DatagramSender sender_;
  const std::unique_ptr<DatagramEncoder> encoder_;
  absl::Status status_;
  Time repeat_at_;
  bool closed_ = false;
  const EventFd event_;
  const Hub::Subscription queue_;
  std::jthread thread_;
};

}  // namespace

std::unique_ptr<Output> StartDatagramOutput(Hub& hub, const Interest& interest, const Address& to,
                                            std::unique_ptr<DatagramEncoder> encoder) {
  return std::make_unique<DatagramOutput>(hub, interest, to, std::move(encoder));
}

}  // namespace blinktrack
