#include "server/cluster/broker.h"

#include <absl/strings/str_split.h>
#include <spdlog/spdlog.h>

#include "device-backends/base/text.h"
#include "server/io/address.h"

namespace blinktrack {
namespace {

constexpr std::chrono::milliseconds kLinkCheckInterval{100};
constexpr std::chrono::milliseconds kReconnectInterval{400};
constexpr size_t kMaxLoggedRefusals = 16;  // For one connection.

std::vector<std::string> UrlsOf(const ClusterConfig& config) {
  return absl::StrSplit(config.nats, absl::ByAnyChar(", "), absl::SkipEmpty());
}

// Returns HOST:PORT, without the scheme or any password.
std::string HostOf(const std::string& url) {
  const size_t end = url.find_last_of(url.find('@') != std::string::npos ? '@' : '/');
  const std::string host = url.substr(end + 1);
  return host.find(':') == std::string::npos || host.ends_with(']') ? host + ":4222" : host;
}

}  // namespace

absl::Status Broker::Check(const ClusterConfig& config) {
  if (UrlsOf(config).empty()) return Invalid("the broker has no URL. Write nats://HOST:4222.");
  for (const std::string& url : UrlsOf(config)) {
    if ((!url.starts_with("nats://") && !url.starts_with("tls://")) ||
        !Address::Parse(HostOf(url)).ok())
      return Invalid(
          "the broker's URL must be nats://HOST:PORT or tls://HOST:PORT, not {}.",
          url.find('@') == std::string::npos ? Quoted(url) : "the one with a password in it");
  }
  return WithContext("[cluster]", NatsConnection::Check(config));
}

bool Broker::IsPrivate() const {
  const bool has_credentials = !config_.user.empty() || !config_.token_file.empty() ||
                               !config_.credentials_file.empty() ||
                               !config_.tls_certificate.empty();
  return has_credentials || std::ranges::all_of(UrlsOf(config_), [](const std::string& url) {
           return url.find('@') != std::string::npos ||
                  Address::Parse(HostOf(url)).value_or(Address()).IsLoopback();
         });
}

void Broker::Subscribe(Lane lane, std::string subject, NatsConnection::Handler handler) {
  const std::scoped_lock lock(mutex_);
  subscriptions_.push_back({lane, std::move(subject), std::move(handler)});
}

void Broker::Start() {
  timer_.emplace([this](Time /*now*/) { return Tick(); }).WakeBy(Now());
}

void Broker::Stop() {
  if (!timer_) return;
  timer_.reset();
  Disconnect("the server is stopping.");
}

Time Broker::Tick() {
  // Only this thread changes the link, so it may read it without the lock.
  if (link_[0] && std::ranges::none_of(link_, &NatsConnection::lost)) {
    SubscribeToNew(link_);
    LogRefusals();
    return Now() + kLinkCheckInterval;
  }
  if (link_[0]) Disconnect("the connection to the broker was lost.");
  const std::vector<std::string> urls = UrlsOf(config_);
  const std::string& url = urls[attempts_++ % urls.size()];
  const absl::Status status = Connect(url);
  if (status.ok()) {
    spdlog::info("on the broker at {} as {}", HostOf(url), config_.name);
    logged_.clear();
    changed_.Raise();
    return Now();
  }
  const std::string problem =
      fmt::format("the broker at {} cannot be used: {}.", HostOf(url), MessageOf(status));
  if (std::exchange(logged_, MessageOf(status)) != MessageOf(status))
    spdlog::warn("{} It will be tried again.", problem);
  Disconnect(problem);
  return Now() + kReconnectInterval / urls.size();
}

absl::Status Broker::Connect(const std::string& url) {
  Link link;
  for (auto& connection : link) {
    ASSIGN_OR_RETURN(connection,
                     NatsConnection::Open(config_, url, Address::Parse(HostOf(url))->host));
  }
  subscribed_ = 0;
  logged_refusals_.clear();
  max_payload_ = link[0]->max_payload();
  SubscribeToNew(link);
  for (const auto& connection : link) RETURN_IF_ERROR(connection->Flush());
  const std::scoped_lock lock(mutex_);
  link_ = link;
  problem_.clear();
  return absl::OkStatus();
}

void Broker::SubscribeToNew(const Link& link) {
  std::unique_lock lock(mutex_);
  const std::vector fresh(subscriptions_.begin() + static_cast<ptrdiff_t>(subscribed_),
                          subscriptions_.end());
  subscribed_ = subscriptions_.size();
  lock.unlock();
  for (const auto& [lane, subject, handler] : fresh)
    link.at(static_cast<size_t>(lane))->Subscribe(subject, handler);
}

void Broker::LogRefusals() {
  for (const auto& connection : link_) {
    const std::string refusal = connection->last_refusal();
    if (!refusal.empty() && logged_refusals_.size() < kMaxLoggedRefusals &&
        logged_refusals_.insert(refusal).second)
      spdlog::warn("the broker refuses this server: {}.", refusal);
  }
}

void Broker::Disconnect(std::string problem) {
  std::unique_lock lock(mutex_);
  const Link link = std::exchange(link_, {});
  problem_ = std::move(problem);
  lock.unlock();
  if (!link[0]) return;
  changed_.Raise();
  for (const auto& connection : link) connection->Close();
}

void Broker::Publish(Lane lane, const std::string& subject, std::string_view bytes,
                     const std::string& reply) {
  std::unique_lock lock(mutex_);
  const std::shared_ptr<NatsConnection> connection = link_.at(static_cast<size_t>(lane));
  lock.unlock();
  if (connection) connection->Publish(subject, bytes, reply);
}

std::string Broker::problem() const {
  const std::scoped_lock lock(mutex_);
  return problem_;
}

}  // namespace blinktrack
