#include "server/outputs/datagram_output.h"

#include <poll.h>
#include <spdlog/spdlog.h>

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
        thread_([this](const std::stop_token& stop) { Run(stop); }) {}

 private:
  static constexpr std::chrono::seconds kRepeatInterval{1};

  void Run(const std::stop_token& stop) {
    const std::stop_callback wake(stop, [this] { event_.Signal(); });
    for (bool last = false; !last;) {
      pollfd watched = {event_.fd(), POLLIN};
      poll(&watched, 1, MillisecondsUntil(repeat_at_));
      event_.Clear();
      last = stop.stop_requested();
      for (const SharedSamplePtr& shared : queue_->Take(SIZE_MAX).samples)
        Send(encoder_->Encode(shared->sample));
      if (Now() < repeat_at_) continue;
      Send(encoder_->Repeat());
      repeat_at_ = Now() + kRepeatInterval;
    }
    Send(encoder_->Close());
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
  DatagramSender sender_;
  const std::unique_ptr<DatagramEncoder> encoder_;
  absl::Status status_;
  Time repeat_at_;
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
