// Latest-value mode, for programs that poll.
#pragma once

#include <condition_variable>
#include <exception>
#include <map>
#include <thread>

#include "blinktrack/freshness.h"
#include "blinktrack/samples.h"

namespace blinktrack {

// Keeps each source's newest sample, for a render loop. Any thread may call it.
template <typename Sample>
class Latest {
 public:
  explicit Latest(Samples<Sample> samples)
      : samples_(std::move(samples)), thread_([this](const std::stop_token& stop) { Run(stop); }) {}

  // The newest from this source, or from any. Nothing while there is no connection. It returns at
  // once, except at first and after a pause, when it waits a moment for a fresh one.
  std::optional<Sample> Get(const std::string& source = "") {
    std::unique_lock lock(mutex_);
    if (Clock::now() - read_at_[source] > kPause) {
      changed_.wait_for(lock, kMaxWait, [&] {
        return error_ || (held_.contains(source) && Clock::now() < held_[source].fresh_until);
      });
    }
    read_at_[source] = Clock::now();
    if (error_) std::rethrow_exception(error_);
    return held_.contains(source) ? std::optional(held_[source].sample) : std::nullopt;
  }

 private:
  using Clock = Freshness::Clock;
  using Outcome = typename Samples<Sample>::Outcome;  // NOLINT: clang 15 and older need the word.

  static constexpr std::chrono::milliseconds kPause{100};
  static constexpr std::chrono::milliseconds kMaxWait{250};

  struct Held {
    Sample sample;
    Clock::time_point fresh_until;
  };

  void Run(const std::stop_token& stop) try {
    Freshness freshness;
    Sample sample;
    for (Outcome outcome = Outcome::kGap; outcome != Outcome::kEnd; changed_.notify_all()) {
      outcome = samples_.Read(sample, /*latest_only=*/true, stop);
      const std::scoped_lock lock(mutex_);
      if (outcome == Outcome::kSample) {
        held_[""] = held_[sample.header().source()] = {
            sample, freshness.Note(sample.header(), Clock::now())};
      } else {
        held_.clear();
        freshness = {};
      }
    }
  } catch (...) {
    const std::scoped_lock lock(mutex_);
    error_ = std::current_exception();
    changed_.notify_all();
  }

  Samples<Sample> samples_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<std::string, Held> held_;
  std::map<std::string, Clock::time_point> read_at_;
  std::exception_ptr error_;
  std::jthread thread_;
};

}  // namespace blinktrack
