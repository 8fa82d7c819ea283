#include "clients/cpp/client.h"

namespace blinktrack {
namespace {

std::shared_ptr<grpc::Channel> ChannelTo(const std::string& address, const Client::Access& access) {
  grpc::ChannelArguments arguments;
  // A tracking server is in the same room, whatever http_proxy says.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetMaxReceiveMessageSize(80 << 20);  // The largest picture.
  const bool tls = access.tls || !access.ca.empty() || !access.certificate.empty();
  return grpc::CreateCustomChannel(
      address,
      tls ? grpc::SslCredentials({access.ca, access.key, access.certificate})
          : grpc::InsecureChannelCredentials(),
      arguments);
}

}  // namespace

Client::Client(const std::string& address, const Access& access)
    : Client(ChannelTo(address, access), access.token) {}

void Client::Cancel() {
  const std::scoped_lock lock(mutex_);
  cancelled_ = true;
  for (grpc::ClientContext* context : contexts_) context->TryCancel();
}

Client::Attempt::Attempt(Client& owner) : client(owner) {
  if (!client.token_.empty()) context.AddMetadata("authorization", "Bearer " + client.token_);
  const std::scoped_lock lock(client.mutex_);
  client.contexts_.insert(&context);
  if (client.cancelled_) context.TryCancel();
}

Client::Attempt::~Attempt() {
  const std::scoped_lock lock(client.mutex_);
  client.contexts_.erase(&context);
}

}  // namespace blinktrack
