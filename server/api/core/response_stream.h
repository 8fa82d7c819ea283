#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "device-backends/base/clock.h"
#include "device-backends/base/status.h"

namespace blinktrack {

// Asks a call's transport to look at its feed again. Any thread may call it, and it never blocks.
using Wake = std::function<void()>;

// The responses to one call, whatever carries them. The transport asks for the next only when
// the client can take one, so a slow client queues nothing here. Destroying a feed cancels its
// call. It belongs to its transport's thread.
class ResponseStream {
 public:
  // With neither a message nor an end, there is nothing until a wake or the time given.
  struct Step {
    std::optional<std::string> message;  // Serialised.
    std::optional<absl::Status> end;     // Comes after the message.
    std::optional<Time> look_again;
  };

  virtual ~ResponseStream() = default;
  virtual Step Next() = 0;
  // The server is stopping, so what is being held back for a rate limit should go now.
  virtual void Hurry() {}

  // Keeps something for as long as the feed lives.
  void Hold(std::shared_ptr<void> held) { held_ = std::move(held); }

 private:
  std::shared_ptr<void> held_;
};

}  // namespace blinktrack
