#include "server/api/api.h"

#include <algorithm>

namespace blinktrack {
namespace {

class SingleStep : public Feed {
 public:
  explicit SingleStep(Step step) : step_(std::move(step)) {}
  Step Next() override { return std::exchange(step_, {}); }

 private:
  Step step_;
};

}  // namespace

std::unique_ptr<Feed> Api::Once(Feed::Step step) {
  return std::make_unique<SingleStep>(std::move(step));
}

void Api::Add(const google::protobuf::Descriptor& request_type, Handler handler) {
  handlers_[&request_type] = std::move(handler);
  const google::protobuf::ServiceDescriptor* service = request_type.file()->service(0);
  if (std::ranges::count(services_, service) == 0) services_.push_back(service);
}

std::unique_ptr<Feed> Api::Open(const google::protobuf::MethodDescriptor& method,
                                const std::string& request, const Wake& wake) const {
  const auto handler = handlers_.find(method.input_type());
  if (handler == handlers_.end()) return Once({.end = absl::UnimplementedError(method.name())});
  Opened feed = handler->second(request, wake);
  return feed.ok() ? *std::move(feed) : Once({.end = feed.status()});
}

}  // namespace blinktrack
