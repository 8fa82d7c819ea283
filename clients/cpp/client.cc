#include "clients/cpp/client.h"

namespace blinktrack {
namespace {

std::shared_ptr<grpc::Channel> ChannelTo(const std::string& address) {
  grpc::ChannelArguments arguments;
  // A tracking server is in the same room, whatever http_proxy says.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

}  // namespace

Client::Client(const std::string& address) : Client(ChannelTo(address)) {}

void Client::Cancel() {
  const std::scoped_lock lock(mutex_);
  cancelled_ = true;
  for (grpc::ClientContext* context : contexts_) context->TryCancel();
}

Client::Attempt::Attempt(Client& owner) : client(owner) {
  const std::scoped_lock lock(client.mutex_);
  client.contexts_.insert(&context);
  if (client.cancelled_) context.TryCancel();
}

Client::Attempt::~Attempt() {
  const std::scoped_lock lock(client.mutex_);
  client.contexts_.erase(&context);
}

}  // namespace blinktrack
