// Tickets, which stand for a token where a browser cannot send a header. A ticket may end up in a
// log, so it works once and only briefly. It belongs to the HTTP server's thread.
#pragma once

#include <map>
#include <string>

#include "device-backends/base/clock.h"
#include "device-backends/base/status.h"

namespace blinktrack {

class Tickets {
 public:
  static constexpr std::chrono::seconds kLifetime{30};
  static constexpr size_t kMaxUnused = 1024;  // For each token.

  // The token must have been admitted, and is empty on a server that has none.
  absl::StatusOr<std::string> Issue(const std::string& token, Time now);
  // Returns the Authorization header that the ticket stands for.
  absl::StatusOr<std::string> Redeem(const std::string& ticket, Time now);

 private:
  struct Unused {
    std::string token;
    Time expiry;
  };

  void DropExpired(Time now);

  std::map<std::string, Unused> unused_;
};

}  // namespace blinktrack
