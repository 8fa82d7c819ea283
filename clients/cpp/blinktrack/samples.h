// A stream of samples that reconnects by itself.
#pragma once

#include <deque>
#include <iterator>
#include <optional>
#include <stop_token>

#include "blinktrack/connection.h"

namespace blinktrack {

inline std::chrono::sys_time<std::chrono::nanoseconds> ToTimePoint(
    const google::protobuf::Timestamp& time) {
  return std::chrono::sys_seconds(std::chrono::seconds(time.seconds())) +
         std::chrono::nanoseconds(time.nanos());
}

// Lets a range-based for loop read a stream that has `bool Next(Item&)`.
template <typename Stream, typename Item>
class StreamIterator {
 public:
  using value_type = Item;
  using difference_type = std::ptrdiff_t;

  explicit StreamIterator(Stream& stream) : stream_(&stream) { ++*this; }

  const Item& operator*() const { return item_; }
  StreamIterator& operator++() {
    if (!stream_->Next(item_)) stream_ = nullptr;
    return *this;
  }
  void operator++(int) { ++*this; }
  bool operator==(std::default_sentinel_t /*end*/) const { return stream_ == nullptr; }

 private:
  Stream* stream_;
  Item item_;
};

// Single samples, in order, across reconnections. It ends when its client is cancelled, and throws
// ClientError if the server refuses it. It belongs to one thread.
template <typename Sample>
class Samples {
 public:
  // One streaming RPC.
  class Call {
   public:
    virtual ~Call() = default;
    virtual bool Read(std::deque<Sample>& samples, uint64_t& skipped) = 0;
    virtual grpc::Status Finish() = 0;
    virtual void Cancel() = 0;
  };
  using Open = std::function<std::unique_ptr<Call>(bool latest_only)>;

  enum class Outcome : uint8_t { kSample, kGap, kEnd };

  Samples(Connection& connection, Open open) : connection_(&connection), open_(std::move(open)) {}

  auto begin() { return StreamIterator<Samples, Sample>(*this); }
  std::default_sentinel_t end() { return {}; }

  // Waits for the next, and returns false at the end.
  bool Next(Sample& sample) {
    Outcome outcome = Outcome::kGap;
    while (outcome == Outcome::kGap) outcome = Read(sample);
    return outcome == Outcome::kSample;
  }

  // The same, but it also returns when the connection is lost.
  Outcome Read(Sample& sample, bool latest_only = false, const std::stop_token& stop = {}) {
    while (waiting_.empty()) {
      if (!call_ && !connection_->AwaitAttempt(failures_, stop)) return Outcome::kEnd;
      if (!call_) call_ = open_(latest_only);
      if (ReadResponse(stop)) continue;
      const grpc::Status status = std::exchange(call_, nullptr)->Finish();
      if (stop.stop_requested()) return Outcome::kEnd;
      connection_->NoteLoss(status, failures_++);
      return Outcome::kGap;
    }
    failures_ = 0;
    sample = std::move(waiting_.front());
    waiting_.pop_front();
    return Outcome::kSample;
  }

  // How many the server has dropped, because this stream was behind or asked for fewer.
  uint64_t skipped() const { return skipped_; }

 private:
  bool ReadResponse(const std::stop_token& stop) {
    const std::stop_callback cancel(stop, [this] { call_->Cancel(); });
    return call_->Read(waiting_, skipped_);
  }

  Connection* connection_;
  Open open_;
  std::unique_ptr<Call> call_;
  std::deque<Sample> waiting_;
  uint64_t skipped_ = 0;
  int failures_ = 0;
};

}  // namespace blinktrack
