#include "server/cluster/tls_handshake_hook.h"

#include <arpa/inet.h>
#include <openssl/ssl.h>
#include <sys/socket.h>

#include <algorithm>
#include <utility>

namespace blinktrack {
namespace {

// Short enough for the server to stop within its two seconds.
constexpr std::chrono::seconds kHandshakeTimeout{1};

thread_local TlsHandshakeHook* active_hook = nullptr;

// Zero means none.
void SetTimeouts(int socket, std::chrono::microseconds timeout) {
  const timeval value = {timeout.count() / 1'000'000, timeout.count() % 1'000'000};
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO})
    setsockopt(socket, SOL_SOCKET, option, &value, sizeof value);
}

bool IsIpAddress(const std::string& host) {
  in6_addr address{};
  return inet_pton(AF_INET, host.c_str(), &address) == 1 ||
         inet_pton(AF_INET6, host.c_str(), &address) == 1;
}

}  // namespace

TlsHandshakeHook::TlsHandshakeHook(std::string host) : host_(std::move(host)) {
  // OpenSSL calls the constructor of an extra-data slot for each new connection.
  static const int kSlot = SSL_get_ex_new_index(
      0, nullptr,
      [](void* connection, auto... /*unused*/) {
        if (active_hook != nullptr)
          SSL_set_info_callback(static_cast<SSL*>(connection), OnProgress);
      },
      nullptr, nullptr);
  if (kSlot >= 0) active_hook = this;
}

TlsHandshakeHook::~TlsHandshakeHook() { active_hook = nullptr; }

void TlsHandshakeHook::OnProgress(const SSL* connection, int event, int /*result*/) {
  if (active_hook == nullptr) return;
  TlsHandshakeHook& hook = *active_hook;
  if (event == SSL_CB_HANDSHAKE_START) {
    hook.deadline_ = Now() + kHandshakeTimeout;
    // SNI may not carry an address.
    if (!IsIpAddress(hook.host_))
      SSL_set_tlsext_host_name(const_cast<SSL*>(connection), hook.host_.c_str());
  }
  const bool finished = SSL_is_init_finished(connection) != 0;
  const auto left = std::chrono::ceil<std::chrono::microseconds>(hook.deadline_ - Now());
  hook.timed_out_ = !finished && left < kHandshakeTimeout / 10.0;
  SetTimeouts(SSL_get_fd(connection),
              finished ? left.zero() : std::max(left, std::chrono::microseconds(1)));
}

}  // namespace blinktrack
