#include "blinktrack/connection.h"

#include <absl/synchronization/mutex.h>

#include <cstdlib>
#include <iostream>

namespace blinktrack {
namespace {

constexpr int kFirstRetryMs = 100;
constexpr int kMaxRetryMs = 2000;
constexpr int kKeepaliveMs = 5000;

std::string OrEnvironment(const std::string& given, const char* variable, const char* usual) {
  const char* set = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe): it is only read.
  return !given.empty() ? given : set != nullptr ? set : usual;
}

std::shared_ptr<grpc::Channel> ChannelTo(const std::string& address,
                                         const Connection::Options& options, bool narrow) {
  // gRPC's own resolver knows no mDNS, and so no name in .local. It reads this when it starts.
  static const int kUseSystemResolver =
      setenv("GRPC_DNS_RESOLVER", "native", /*overwrite=*/0);  // NOLINT(concurrency-mt-unsafe)
  std::ignore = kUseSystemResolver;
#ifdef NDEBUG
  // This is Abseil's own default for an optimised build. Debian's library looks for deadlocks at
  // every lock that gRPC takes, which adds up to a tenth to a sample's latency.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
#endif
  grpc::ChannelArguments arguments;
  // A tracking server is in the same room, whatever http_proxy says.
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetMaxReceiveMessageSize(200 << 20);  // The largest picture.
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, kFirstRetryMs);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, kMaxRetryMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kKeepaliveMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kKeepaliveMs);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  if (narrow) {
    arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
    arguments.SetInt(GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 1024);
  }
  return grpc::CreateCustomChannel(
      address,
      options.uses_tls() ? grpc::SslCredentials({options.ca, options.key, options.certificate})
                         : grpc::InsecureChannelCredentials(),
      arguments);
}

}  // namespace

Connection::Connection(const std::string& address, Options options)
    : address_(OrEnvironment(address, "BLINKTRACK_SERVER", "127.0.0.1:50051")),
      options_(std::move(options)),
      token_(OrEnvironment(options_.token, "BLINKTRACK_TOKEN", "")),
      channel_(ChannelTo(address_, options_, /*narrow=*/false)),
      stubs_(channel_, channel_, channel_, channel_, channel_),
      narrow_(ChannelTo(address_, options_, /*narrow=*/true)) {
  // gRPC would abort the program.
  if (std::ranges::any_of(token_, [](char letter) { return letter <= ' ' || letter >= 0x7f; }))
    throw ClientError({grpc::INVALID_ARGUMENT, "a token is one word of ASCII characters."});
}

void Connection::Cancel() {
  const std::scoped_lock lock(mutex_);
  cancelled_ = true;
  for (grpc::ClientContext* context : contexts_) context->TryCancel();
  cancelling_.notify_all();
}

bool Connection::AwaitAttempt(int failures, const std::stop_token& stop) {
  const int wait_ms =
      failures == 0 ? 0 : std::min(kMaxRetryMs, kFirstRetryMs << std::min(failures - 1, 8));
  std::unique_lock lock(mutex_);
  return !cancelling_.wait_for(lock, stop, std::chrono::milliseconds(wait_ms), [this] {
    return cancelled_;
  }) && !stop.stop_requested();
}

void Connection::NoteLoss(const grpc::Status& status, int earlier_failures) {
  if (const std::scoped_lock lock(mutex_); cancelled_) return;
  constexpr std::array kTransient = {grpc::OK, grpc::UNAVAILABLE, grpc::CANCELLED, grpc::INTERNAL,
                                     grpc::UNKNOWN};
  if (!options_.reconnect || std::ranges::count(kTransient, status.error_code()) == 0)
    throw ClientError(status);
  if (earlier_failures > 0) return;
  if (options_.on_loss) return options_.on_loss(status);
  std::cerr << "blinktrack: no connection to " << address_
            << ", trying again: " << status.error_message() << '\n';
}

Connection::Attempt::Attempt(Connection& owner) : connection(owner) {
  if (!connection.token_.empty())
    context.AddMetadata("authorization", "Bearer " + connection.token_);
  const std::scoped_lock lock(connection.mutex_);
  connection.contexts_.insert(&context);
  if (connection.cancelled_) context.TryCancel();
}

Connection::Attempt::~Attempt() {
  const std::scoped_lock lock(connection.mutex_);
  connection.contexts_.erase(&context);
}

}  // namespace blinktrack
