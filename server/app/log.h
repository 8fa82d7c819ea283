#pragma once

namespace blinktrack {

// Sends spdlog's lines to standard error, limited by a LogThrottle, from a thread of its own: if
// nobody reads them the oldest are lost, and nothing waits. Destroying it writes the rest.
class ServerLog {
 public:
  explicit ServerLog(bool json);
  ServerLog(const ServerLog&) = delete;
  ~ServerLog();
};

// For commands that end by themselves: every line, at once, with no time.
void LogPlainly();

}  // namespace blinktrack
