#pragma once

#include <google/protobuf/message_lite.h>

#include <deque>
#include <memory>
#include <mutex>

#include "server/api/core/response_stream.h"

namespace blinktrack {

// Responses that are made on another thread, such as a device's. Any thread may call it, and it
// may outlive its call.
class ResponseQueue {
 public:
  // The feed that empties an outbox.
  static std::unique_ptr<ResponseStream> StreamOf(std::shared_ptr<ResponseQueue> queue);

  explicit ResponseQueue(Wake wake) : wake_(std::move(wake)) {}

  void Send(const google::protobuf::MessageLite& message);
  // The same, but dropped if the client is behind, since a later one will say as much.
  void Offer(const google::protobuf::MessageLite& message);
  // Only the first end counts.
  void End(const absl::Status& status);

  // True once nobody will read any more.
  bool abandoned() const;

 private:
  class Reader;

  mutable std::mutex mutex_;
  Wake wake_;  // Empty once the call is over.
  std::deque<std::string> messages_;
  std::optional<absl::Status> end_;
};

}  // namespace blinktrack
