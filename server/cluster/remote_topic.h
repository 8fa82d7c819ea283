#pragma once

#include <optional>

#include "blinktrack/v1/samples.pb.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

// Null for a sample of no kind.
v1::Header* HeaderOf(v1::Sample& sample);

// Makes another server's samples of one topic keep the API's promises here, through losses and
// restarts: times on this clock that never run backwards, numbers without gaps, and no pen left
// down. It owns no clock.
class RemoteTopic {
 public:
  // What is older when it arrives has been held up, by a frozen broker or a broken network.
  static constexpr std::chrono::milliseconds kStale{500};
  // A wall lifts its own pens within 300 ms, so a longer silence is the network's.
  static constexpr std::chrono::milliseconds kSilentUntilLifted{400};

  explicit RemoteTopic(std::string source) : stamper_(std::move(source)) {}

  // `run` tells one run of its server from the next, and that server's clock is `ahead`. Returns
  // how many samples went missing before this one, or nothing if it is to be dropped.
  std::optional<uint64_t> Adopt(v1::Sample& sample, int64_t run, Duration ahead, Time now);

  std::optional<Time> deadline() const;
  // At the deadline: a frame without pointers, or a pose that is not valid.
  v1::Sample Lift(Time now);

 private:
  void ContinueCount(v1::Exposure& exposure, Time capture_time, bool restarted);

  HeaderStamper stamper_;
  std::optional<int64_t> run_;
  uint64_t sequence_ = 0;  // Its server's.
  Time heard_;
  std::optional<v1::Sample> lifted_;  // What Lift is to give.
  uint64_t stroke_base_ = 0;
  uint64_t highest_stroke_ = 0;
  int64_t count_base_ = 0;
  int64_t count_ = 0;
  Time counted_at_;
};

}  // namespace blinktrack
