// Rewrites another server's samples of one topic so that the API's guarantees hold through losses
// and restarts: monotonic times on this host's clock, sequence numbers without gaps, and no pen
// left down. The caller supplies the time.
#pragma once

#include <optional>

#include "blinktrack/v1/samples.pb.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

// Null for a sample of no kind.
v1::Header* HeaderOf(v1::Sample& sample);

class RemoteTopic {
 public:
  // A sample that is older on arrival was delayed by a frozen broker or network, and is dropped.
  static constexpr std::chrono::milliseconds kMaxAge{500};
  // A wall lifts its own pens within 300 ms, so a longer silence means a network fault.
  static constexpr std::chrono::milliseconds kLiftTimeout{400};

  explicit RemoteTopic(std::string source) : stamper_(std::move(source)) {}

  // `run` changes when the source's server restarts, and that server's clock is `ahead` of ours.
  // Returns how many samples were lost before this one, or nothing if it is to be dropped.
  std::optional<uint64_t> Import(v1::Sample& sample, int64_t run, Duration ahead, Time now);

  std::optional<Time> deadline() const;
  // Call at the deadline. Returns a frame without pointers, or a pose that is not valid.
  v1::Sample Lift(Time now);

 private:
  void ContinueCount(v1::Exposure& exposure, Time capture_time, bool restarted);

  HeaderStamper stamper_;
  std::optional<int64_t> run_;
  uint64_t sequence_ = 0;  // The last one received, in the remote server's numbering.
  Time last_received_;
  std::optional<v1::Sample> lifted_;  // The sample that Lift will return.
  uint64_t stroke_base_ = 0;
  uint64_t highest_stroke_ = 0;
  int64_t count_base_ = 0;
  int64_t count_ = 0;
  Time counted_at_;
};

}  // namespace blinktrack
