#include "server/api/core/response_queue.h"

#include <utility>

namespace blinktrack {
namespace {

constexpr size_t kMaxBacklogMessages = 16;

}  // namespace

class ResponseQueue::Reader : public ResponseStream {
 public:
  explicit Reader(std::shared_ptr<ResponseQueue> queue) : queue_(std::move(queue)) {}

  ~Reader() override {
    const std::scoped_lock lock(queue_->mutex_);
    queue_->wake_ = nullptr;
  }

  Step Next() override {
    const std::scoped_lock lock(queue_->mutex_);
    Step step;
    if (!queue_->messages_.empty()) {
      step.message = std::move(queue_->messages_.front());
      queue_->messages_.pop_front();
    }
    if (queue_->messages_.empty()) step.end = queue_->end_;
    return step;
  }

 private:
  std::shared_ptr<ResponseQueue> queue_;
};

std::unique_ptr<ResponseStream> ResponseQueue::StreamOf(std::shared_ptr<ResponseQueue> queue) {
  return std::make_unique<Reader>(std::move(queue));
}

void ResponseQueue::Send(const google::protobuf::MessageLite& message) {
  std::string bytes = message.SerializeAsString();
  const std::scoped_lock lock(mutex_);
  if (!wake_ || end_) return;
  messages_.push_back(std::move(bytes));
  wake_();
}

void ResponseQueue::Offer(const google::protobuf::MessageLite& message) {
  std::unique_lock lock(mutex_);
  if (messages_.size() >= kMaxBacklogMessages) return;
  lock.unlock();
  Send(message);
}

void ResponseQueue::End(const absl::Status& status) {
  const std::scoped_lock lock(mutex_);
  if (!wake_ || end_) return;
  end_ = status;
  wake_();
}

bool ResponseQueue::abandoned() const {
  const std::scoped_lock lock(mutex_);
  return !wake_ || end_;
}

}  // namespace blinktrack
