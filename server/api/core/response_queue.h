// Carries one call's responses from the thread that makes them, such as a device's, to the
// transport. Any thread may call it, and it may outlive its call.
#pragma once

#include <google/protobuf/message_lite.h>

#include <deque>
#include <memory>
#include <mutex>

#include "server/api/core/response_stream.h"

namespace blinktrack {

class ResponseQueue {
 public:
  // Returns the stream that drains `queue`.
  static std::unique_ptr<ResponseStream> StreamOf(std::shared_ptr<ResponseQueue> queue);

  explicit ResponseQueue(Wake wake) : wake_(std::move(wake)) {}

  void Send(const google::protobuf::MessageLite& message);
  // Like Send, but drops the message if the client is behind. For updates that later ones
  // supersede.
  void Offer(const google::protobuf::MessageLite& message);
  // Only the first call has any effect.
  void End(const absl::Status& status);

  // True once the call has ended or been cancelled.
  bool abandoned() const;

 private:
  class Reader;

  mutable std::mutex mutex_;
  Wake wake_;  // Empty once the call is over.
  std::deque<std::string> messages_;
  std::optional<absl::Status> end_;
};

}  // namespace blinktrack
