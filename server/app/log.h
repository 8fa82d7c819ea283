// The server's log: spdlog's lines go to standard error from a thread of their own, limited by a
// LogThrottle. If nobody reads them the oldest are dropped, so logging never blocks.
#pragma once

namespace blinktrack {

class ServerLog {
 public:
  explicit ServerLog(bool json);
  ServerLog(const ServerLog&) = delete;
  ~ServerLog();  // Writes the lines that are left, as far as they fit without waiting.
};

// For `check` and `decode`: writes every line at once, with no timestamp.
void LogPlainly();

}  // namespace blinktrack
