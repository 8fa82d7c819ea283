// The responses to one call, on any transport. The transport pulls the next only when the client
// can take it, so a slow client queues nothing here. Destroying a stream cancels its call. It
// belongs to its transport's thread.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "device-backends/base/clock.h"
#include "device-backends/base/status.h"

namespace blinktrack {

// Asks a call's transport to poll its stream again. Any thread may call it, and it never blocks.
using Wake = std::function<void()>;

class ResponseStream {
 public:
  // With neither a message nor an end, there is nothing until a wake or `poll_at`.
  struct Step {
    std::optional<std::string> message;  // Serialised.
    std::optional<absl::Status> end;     // Comes after the message.
    std::optional<Time> poll_at;
  };

  virtual ~ResponseStream() = default;
  virtual Step Next() = 0;
  // Called when the server is stopping, to release what a rate limit is holding back.
  virtual void FlushPending() {}
  // Offers a function that sends the next message on the calling thread, or returns false if it
  // would have to wait. A publisher may call it instead of waking the stream's thread. It ignores
  // `end` and `poll_at`, so Next must be quick, need no timer, and return `end` again later.
  virtual void OfferDirectWrite(const std::function<bool()>& /*write*/) {}

  // Keeps `held` alive for as long as the stream.
  void Hold(std::shared_ptr<void> held) { held_ = std::move(held); }

 private:
  std::shared_ptr<void> held_;
};

}  // namespace blinktrack
