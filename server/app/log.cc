#include "server/app/log.h"

#include <fmt/chrono.h>
#include <spdlog/async.h>
#include <spdlog/sinks/base_sink.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <poll.h>
#include <unistd.h>
#include <atomic>
#include "server/app/log_throttle.h"
#include "server/hub/setting_messages.h"

namespace blinktrack {
namespace {

constexpr size_t kMaxWaitingLines = 1024;

constexpr int kWritablePollMs = 50;

std::atomic<bool> closing = false;

// A write to a full pipe could not be interrupted. Once the log is closing, lines are dropped.
bool WaitUntilWritable() {
  pollfd output = {STDERR_FILENO, POLLOUT};
  while (poll(&output, 1, closing ? 0 : kWritablePollMs) == 0) {
    if (closing) return false;
  }
  return true;
}

class ThrottledSink : public spdlog::sinks::base_sink<std::mutex> {
 public:
  explicit ThrottledSink(bool json) : json_(json) {
    out_.set_pattern(json ? "%v" : "%Y-%m-%d %H:%M:%S.%e %^%l%$: %v");
  }

 private:
  void sink_it_(const spdlog::details::log_msg& message) override {
    std::optional<std::string> line =
        throttle_.Filter({message.payload.data(), message.payload.size()}, Now());
    if (!line) return;
    if (json_) {
      const auto millis =
          std::chrono::floor<std::chrono::milliseconds>(message.time.time_since_epoch()).count();
      line = JsonOf(
          {{"time", fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(millis / 1000), millis % 1000)},
           {"level", fmt::to_string(spdlog::level::to_string_view(message.level))},
           {"message", *line}});
    }
    spdlog::details::log_msg passed = message;
    passed.payload = *line;
    if (WaitUntilWritable()) out_.log(passed);
  }

  void flush_() override { out_.flush(); }

  bool json_;
  LogThrottle throttle_;
  spdlog::sinks::stderr_color_sink_mt out_;
};

}  // namespace

ServerLog::ServerLog(bool json) {
  spdlog::init_thread_pool(kMaxWaitingLines, 1);
  spdlog::set_default_logger(spdlog::create_async_nb<ThrottledSink>("server", json));
}

ServerLog::~ServerLog() {
  closing = true;
  spdlog::shutdown();
  LogPlainly();
}

void LogPlainly() {
  spdlog::set_default_logger(spdlog::stderr_color_mt("plain"));
  spdlog::set_pattern("%^%l%$: %v");
}

}  // namespace blinktrack
