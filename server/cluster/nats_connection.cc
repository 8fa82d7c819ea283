#include "server/cluster/nats_connection.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_split.h>
#include <nats/nats.h>

#include <cstring>

#include "device-backends/base/text.h"
#include "server/cluster/tls_handshake_hook.h"
#include "server/io/line_reader.h"

namespace blinktrack {
namespace {

// Short enough for the server to stop within its two seconds while a broker is frozen.
constexpr int kBrokerTimeoutMs = 500;
constexpr int kMaxUnansweredPings = 4;
// Limits on each subscription's backlog. Messages behind a longer one would be stale anyway.
constexpr int kMaxPendingMessages = 8192;
constexpr int kMaxPendingBytes = 32 << 20;

using NatsOptions = std::unique_ptr<natsOptions, decltype(&natsOptions_Destroy)>;

absl::Status StatusOfNats(natsStatus status) {
  if (status == NATS_OK) return absl::OkStatus();
  if (status == NATS_NO_SERVER || status == NATS_TIMEOUT)
    return absl::UnavailableError("nothing answers there");
  const char* last = nats_GetLastError(nullptr);
  std::string text = last != nullptr ? last : natsStatus_GetText(status);
  // Strip the source location that the library puts first.
  if (const size_t end = text.find("): "); text.starts_with('(') && end != std::string::npos)
    text.erase(0, end + 3);
  return absl::UnavailableError(absl::StripAsciiWhitespace(text));
}

absl::StatusOr<std::string> ReadSecret(const std::string& path) {
  ASSIGN_OR_RETURN(std::string secret, ReadTextFile(path));
  absl::StripAsciiWhitespace(&secret);
  if (secret.empty()) return Invalid("{} is empty.", path);
  return secret;
}

// What a .creds file holds. The library's own reader fails on Windows line ends.
struct SignedUser {
  std::string jwt;
  std::string seed;
};

absl::StatusOr<SignedUser> ReadSignedUser(const std::string& path) {
  ASSIGN_OR_RETURN(const std::string text, ReadSecret(path));
  const std::vector<absl::string_view> lines = absl::StrSplit(text, '\n', absl::SkipWhitespace());
  SignedUser user;
  for (size_t i = 1; i < lines.size(); ++i) {
    const std::string line(absl::StripAsciiWhitespace(lines[i]));
    if (absl::StrContains(lines[i - 1], "BEGIN NATS USER JWT")) user.jwt = line;
    if (absl::StrContains(lines[i - 1], "BEGIN USER NKEY SEED")) user.seed = line;
  }
  if (user.jwt.empty() || user.seed.empty())
    return Invalid("{} lacks a user's JWT or seed. Make it with `nsc generate creds`.", path);
  return user;
}

void SignAs(SignedUser& user, natsOptions* options) {
  const auto give_jwt = [](char** jwt, char**, void* signer) {
    *jwt = strdup(static_cast<SignedUser*>(signer)->jwt.c_str());
    return NATS_OK;
  };
  const auto sign = [](char**, unsigned char** out, int* size, const char* nonce, void* signer) {
    return nats_Sign(static_cast<SignedUser*>(signer)->seed.c_str(), nonce, out, size);
  };
  natsOptions_SetUserCredentialsCallbacks(options, give_jwt, &user, sign, &user);
}

// The files are read for each connection, so they can be replaced while the server runs.
absl::Status AddCredentials(const ClusterConfig& config, SignedUser& user, natsOptions* options) {
  if (!config.user.empty()) {
    ASSIGN_OR_RETURN(const std::string password, ReadSecret(config.password_file));
    natsOptions_SetUserInfo(options, config.user.c_str(), password.c_str());
  }
  if (!config.token_file.empty()) {
    ASSIGN_OR_RETURN(const std::string token, ReadSecret(config.token_file));
    natsOptions_SetToken(options, token.c_str());
  }
  if (!config.credentials_file.empty()) {
    ASSIGN_OR_RETURN(user, ReadSignedUser(config.credentials_file));
    SignAs(user, options);
  }
  if (!config.tls_ca.empty()) {
    RETURN_IF_ERROR(ReadSecret(config.tls_ca).status());
    RETURN_IF_ERROR(
        StatusOfNats(natsOptions_LoadCATrustedCertificates(options, config.tls_ca.c_str())));
  }
  if (config.tls_certificate.empty()) return absl::OkStatus();
  return StatusOfNats(natsOptions_LoadCertificatesChain(options, config.tls_certificate.c_str(),
                                                        config.tls_key.c_str()));
}

// `user` must last until the connection is made.
absl::StatusOr<NatsOptions> OptionsFor(const ClusterConfig& config, SignedUser& user) {
  natsOptions* raw = nullptr;
  RETURN_IF_ERROR(StatusOfNats(natsOptions_Create(&raw)));
  NatsOptions options(raw, natsOptions_Destroy);
  natsOptions_SetName(raw, ("blinktrackd " + config.name).c_str());
  // The library would keep what is published while it reconnects, and send it stale.
  natsOptions_SetAllowReconnect(raw, false);
  natsOptions_SetSendAsap(raw, true);
  natsOptions_SetNoEcho(raw, true);
  natsOptions_DisableNoResponders(raw, true);
  natsOptions_SetTimeout(raw, kBrokerTimeoutMs);
  natsOptions_SetWriteDeadline(raw, kBrokerTimeoutMs);
  natsOptions_SetPingInterval(raw, kBrokerTimeoutMs);
  natsOptions_SetMaxPingsOut(raw, kMaxUnansweredPings);
  // Without a handler, the library prints errors to standard error.
  natsOptions_SetErrorHandler(
      raw, [](natsConnection*, natsSubscription*, natsStatus, void*) {}, nullptr);
  RETURN_IF_ERROR(AddCredentials(config, user, raw));
  return options;
}

// The library does not decode the percent-escapes in a URL's user, password or token.
absl::Status SetUrl(const std::string& url, bool decode, natsOptions* options) {
  const size_t at = url.rfind('@');
  if (at == std::string::npos || !decode)
    return StatusOfNats(natsOptions_SetURL(options, url.c_str()));
  const size_t start = url.find("://") + 3;
  const std::string secret = url.substr(start, at - start);
  const size_t colon = secret.find(':');
  const std::string user = PercentDecoded(secret.substr(0, colon));
  const bool is_token = colon == std::string::npos;
  natsOptions_SetToken(options, is_token ? user.c_str() : nullptr);
  natsOptions_SetUserInfo(options, is_token ? nullptr : user.c_str(),
                          is_token ? nullptr : PercentDecoded(secret.substr(colon + 1)).c_str());
  return StatusOfNats(
      natsOptions_SetURL(options, (url.substr(0, start) + url.substr(at + 1)).c_str()));
}

absl::StatusOr<natsConnection*> Connect(const ClusterConfig& config, const std::string& url,
                                        bool decode) {
  SignedUser user;
  ASSIGN_OR_RETURN(const NatsOptions options, OptionsFor(config, user));
  RETURN_IF_ERROR(SetUrl(url, decode, options.get()));
  if (url.starts_with("tls://") || !config.tls_ca.empty() || !config.tls_certificate.empty())
    RETURN_IF_ERROR(StatusOfNats(natsOptions_SetSecure(options.get(), true)));
  natsConnection* connection = nullptr;
  const natsStatus status = natsConnection_Connect(&connection, options.get());
  if (status == NATS_OK) return connection;
  const absl::Status failure = StatusOfNats(status);
  return status == NATS_CONNECTION_AUTH_FAILED ? absl::UnauthenticatedError(failure.message())
                                               : failure;
}

}  // namespace

absl::Status NatsConnection::Check(const ClusterConfig& config) {
  SignedUser user;
  return OptionsFor(config, user).status();
}

absl::StatusOr<std::unique_ptr<NatsConnection>> NatsConnection::Open(const ClusterConfig& config,
                                                                     const std::string& url,
                                                                     const std::string& host) {
  const TlsHandshakeHook hook(host);
  const bool has_escapes = PercentDecoded(url) != url;
  absl::StatusOr<natsConnection*> connection = Connect(config, url, /*decode=*/has_escapes);
  // A password may really have a % and two hex digits in it.
  if (has_escapes && absl::IsUnauthenticated(connection.status())) {
    if (const auto literal = Connect(config, url, /*decode=*/false); literal.ok())
      connection = literal;
  }
  if (!connection.ok() && hook.timed_out())
    return absl::UnavailableError("it does not finish the TLS handshake");
  RETURN_IF_ERROR(connection.status());
  return std::make_unique<NatsConnection>(*connection);
}

NatsConnection::~NatsConnection() {
  Close();
  natsConnection_Destroy(connection_);
}

void NatsConnection::Subscribe(const std::string& subject, Handler handler) {
  natsSubscription* subscription = nullptr;
  if (natsConnection_SubscribeSync(&subscription, connection_, subject.c_str()) != NATS_OK) {
    natsConnection_Close(connection_);
    return;
  }
  natsSubscription_SetPendingLimits(subscription, kMaxPendingMessages, kMaxPendingBytes);
  listeners_.emplace_back([subscription, handler = std::move(handler)] {
    constexpr int kHourMs = 3'600'000;
    for (natsStatus status = NATS_OK;
         status == NATS_OK || status == NATS_TIMEOUT || status == NATS_SLOW_CONSUMER;) {
      natsMsg* message = nullptr;
      status = natsSubscription_NextMsg(&message, subscription, kHourMs);
      if (status != NATS_OK) continue;
      const char* reply = natsMsg_GetReply(message);
      handler({natsMsg_GetSubject(message),
               reply != nullptr ? reply : "",
               {natsMsg_GetData(message), static_cast<size_t>(natsMsg_GetDataLength(message))}});
      natsMsg_Destroy(message);
    }
    natsSubscription_Destroy(subscription);
  });
}

absl::Status NatsConnection::Flush() {
  RETURN_IF_ERROR(StatusOfNats(natsConnection_FlushTimeout(connection_, kBrokerTimeoutMs)));
  // A refused subscription leaves the connection open, and shows only as its last error.
  const char* refusal = nullptr;
  return natsConnection_GetLastError(connection_, &refusal) == NATS_OK
             ? absl::OkStatus()
             : absl::PermissionDeniedError(refusal);
}

void NatsConnection::Publish(const std::string& subject, std::string_view bytes,
                             const std::string& reply) {
  const int size = static_cast<int>(bytes.size());
  // NOLINTBEGIN(bugprone-suspicious-stringview-data-usage): the size goes with it.
  const natsStatus status =
      reply.empty() ? natsConnection_Publish(connection_, subject.c_str(), bytes.data(), size)
                    : natsConnection_PublishRequest(connection_, subject.c_str(), reply.c_str(),
                                                    bytes.data(), size);
  if (status == NATS_MAX_PAYLOAD && oversized_bytes_ == 0) oversized_bytes_ = size;
  // NOLINTEND(bugprone-suspicious-stringview-data-usage)
}

bool NatsConnection::lost() const { return natsConnection_IsClosed(connection_); }

size_t NatsConnection::max_payload() const { return natsConnection_GetMaxPayload(connection_); }

std::string NatsConnection::last_refusal() const {
  if (oversized_bytes_ > 0)
    return fmt::format("a message of {} bytes is over its max_payload of {}. Raise that",
                       oversized_bytes_.load(), max_payload());
  // The text is the library's own buffer, which the next refusal may overwrite meanwhile.
  const char* text = nullptr;
  if (natsConnection_GetLastError(connection_, &text) != NATS_NOT_PERMITTED) return "";
  return fmt::format("{}. Allow that in its permissions", text);
}

void NatsConnection::Close() {
  natsConnection_Close(connection_);
  listeners_.clear();
}

}  // namespace blinktrack
