#include "server/api/core/response_queue.h"

#include <utility>

namespace blinktrack {
namespace {

constexpr size_t kBehindAtMessages = 16;

}  // namespace

class Outbox::Reader : public Feed {
 public:
  explicit Reader(std::shared_ptr<Outbox> outbox) : outbox_(std::move(outbox)) {}

  ~Reader() override {
    const std::scoped_lock lock(outbox_->mutex_);
    outbox_->wake_ = nullptr;
  }

  Step Next() override {
    const std::scoped_lock lock(outbox_->mutex_);
    Step step;
    if (!outbox_->messages_.empty()) {
      step.message = std::move(outbox_->messages_.front());
      outbox_->messages_.pop_front();
    }
    if (outbox_->messages_.empty()) step.end = outbox_->end_;
    return step;
  }

 private:
  std::shared_ptr<Outbox> outbox_;
};

std::unique_ptr<Feed> Outbox::FeedOf(std::shared_ptr<Outbox> outbox) {
  return std::make_unique<Reader>(std::move(outbox));
}

void Outbox::Send(const google::protobuf::MessageLite& message) {
  std::string bytes = message.SerializeAsString();
  const std::scoped_lock lock(mutex_);
  if (!wake_ || end_) return;
  messages_.push_back(std::move(bytes));
  wake_();
}

void Outbox::Offer(const google::protobuf::MessageLite& message) {
  std::unique_lock lock(mutex_);
  if (messages_.size() >= kBehindAtMessages) return;
  lock.unlock();
  Send(message);
}

void Outbox::End(const absl::Status& status) {
  const std::scoped_lock lock(mutex_);
  if (!wake_ || end_) return;
  end_ = status;
  wake_();
}

bool Outbox::abandoned() const {
  const std::scoped_lock lock(mutex_);
  return !wake_ || end_;
}

}  // namespace blinktrack
