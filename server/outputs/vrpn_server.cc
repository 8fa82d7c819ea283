#include "server/outputs/vrpn_server.h"

#include <netinet/in.h>

#include <poll.h>
#include <spdlog/spdlog.h>

#include <list>
#include <mutex>
#include <thread>

#include "device-backends/base/status.h"
#include "server/io/socket.h"

namespace blinktrack {
namespace {

// One thread serves every client, on non-blocking sockets. Each client has its own queue, which is
// read only once all earlier bytes have been sent, so only whole samples are dropped.
class VrpnServer : public Output {
 public:
  VrpnServer(Hub& hub, Interest interest, WallSizeOf size_of, UniqueFd listener, UniqueFd requests)
      : hub_(hub),
        interest_(std::move(interest)),
        size_of_(std::move(size_of)),
        listener_(std::move(listener)),
        requests_(std::move(requests)),
        thread_([this](const std::stop_token& stop) { Run(stop); }) {}

 private:
  static constexpr size_t kMaxClients = 256;
  static constexpr std::chrono::seconds kGreetingTimeout{5};
  static constexpr int kSendBufferBytes = 32 << 10;  // Small, since buffered samples go stale.
  static constexpr size_t kBatchBytes = 8 << 10;
  // Above this backlog a client's input is not read, so that pings cannot grow it without bound.
  static constexpr size_t kMaxUnsentBytes = 64 << 10;

  struct VrpnClient {
    UniqueFd socket;
    VrpnSession session;
    sockaddr_in called{};  // Set if the server connected to the client.
    Time greet_by = Now() + kGreetingTimeout;
    bool more = false;  // The queue may hold samples for which no wake will come.
    // Guards the session and `more`. A publisher never waits for it.
    std::unique_ptr<std::mutex> mutex = std::make_unique<std::mutex>();
    Hub::Subscription queue;
  };

  void Run(const std::stop_token& stop) {
    const std::stop_callback wake(stop, [this] { event_.Signal(); });
    for (bool last = false; !last;) {
      std::vector<pollfd> watched = {
          {event_.fd(), POLLIN}, {listener_.get(), POLLIN}, {requests_.get(), POLLIN}};
      for (VrpnClient& client : clients_) {
        const std::scoped_lock lock(*client.mutex);
        const size_t unsent = client.session.unsent().size();
        watched.push_back(
            {client.socket.get(), static_cast<int16_t>((unsent < kMaxUnsentBytes ? POLLIN : 0) |
                                                       (unsent > 0 || client.more ? POLLOUT : 0))});
      }
      poll(watched.data(), watched.size(), clients_.empty() ? -1 : 1000);
      event_.Clear();
      last = stop.stop_requested();
      auto event = watched.begin() + 3;
      clients_.remove_if([&](VrpnClient& client) { return !Serve(client, (event++)->revents); });
      if (watched[1].revents != 0) Accept();
      if (watched[2].revents != 0) CallBack();
    }
  }

  // Returns false if the client is to be removed.
  bool Serve(VrpnClient& client, int16_t events) {
    if ((events & (POLLERR | POLLHUP)) != 0) return false;
    const std::scoped_lock lock(*client.mutex);
    if ((events & POLLIN) != 0) {
      std::array<uint8_t, 4096> bytes{};
      const ssize_t size = recv(client.socket.get(), bytes.data(), bytes.size(), 0);
      if (size <= 0 || !client.session.OnMessage(std::span(bytes).first(size))) return false;
    }
    if (!client.session.greeted() && Now() > client.greet_by) return false;
    if (client.session.greeted() && !client.queue) {
      client.queue = hub_.Subscribe(interest_, /*latest_only=*/false, [this] { event_.Signal(); });
      client.queue->AllowDirectWrites([&client] { return TryWrite(client); });
    }
    const bool socket_is_full =
        !client.session.unsent().empty() && (events & (POLLIN | POLLOUT)) == 0;
    return socket_is_full || Write(client);
  }

  // For a publisher's thread. Returns false if anything is left for the server's own.
  static bool TryWrite(VrpnClient& client) {
    const std::unique_lock lock(*client.mutex, std::try_to_lock);
    return lock && client.session.unsent().empty() && Write(client) &&
           client.session.unsent().empty() && !client.more;
  }

  // Returns false if the connection has failed.
  static bool Write(VrpnClient& client) {
    Bytes& unsent = client.session.unsent();
    client.more = client.queue != nullptr;
    if (unsent.empty() && client.queue) {
      size_t taken = 0;
      for (const SharedSamplePtr& shared : client.queue->Take(kBatchBytes).samples) {
        client.session.WriteSample(shared->sample);
        taken += shared->content.size();
      }
      client.more = taken >= kBatchBytes;
    }
    if (unsent.empty()) return true;
    const ssize_t sent = send(client.socket.get(), unsent.data(), unsent.size(), MSG_NOSIGNAL);
    if (sent < 0) return errno == EAGAIN;
    unsent.erase(unsent.begin(), unsent.begin() + sent);
    return true;
  }

  void Accept() {
    UniqueFd socket(accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    // When out of descriptors, the listener stays readable. Sleep to avoid a busy loop.
    if (socket.get() < 0 && errno != EAGAIN) poll(nullptr, 0, 1);
    if (socket.get() >= 0) Admit(std::move(socket), {});
  }

  void CallBack() {
    std::array<char, 200> datagram{};
    sockaddr_in peer{};
    socklen_t peer_size = sizeof peer;
    const ssize_t size = recvfrom(requests_.get(), datagram.data(), datagram.size(), 0,
                                  reinterpret_cast<sockaddr*>(&peer), &peer_size);
    const std::optional<uint16_t> port =
        CallBackPortOf({datagram.data(), static_cast<size_t>(std::max<ssize_t>(size, 0))});
    if (!port) return;
    peer.sin_port = htons(*port);
    for (const VrpnClient& client : clients_) {
      if (client.called.sin_port == peer.sin_port &&
          client.called.sin_addr.s_addr == peer.sin_addr.s_addr)
        return;
    }
    UniqueFd call(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    if (connect(call.get(), reinterpret_cast<const sockaddr*>(&peer), sizeof peer) == 0 ||
        errno == EINPROGRESS)
      Admit(std::move(call), peer);
  }

  // At the limit, evicts a client that has sent no cookie, so idle connections cannot lock others
  // out.
  void Admit(UniqueFd socket, const sockaddr_in& called) {
    if (clients_.size() >= kMaxClients) {
      const auto idle = std::ranges::find_if(
          clients_, [](const VrpnClient& each) { return !each.session.greeted(); });
      if (idle == clients_.end())
        return spdlog::warn("output: VRPN has {} clients, which is its limit.", kMaxClients);
      clients_.erase(idle);
    }
    SetNoDelayAndKeepAlive(socket);
    setsockopt(socket.get(), SOL_SOCKET, SO_SNDBUF, &kSendBufferBytes, sizeof kSendBufferBytes);
    clients_.push_back({std::move(socket),
                        VrpnSession(size_of_, std::bind_front(&VrpnServer::IsSource, this)),
                        called});
  }

  bool IsSource(const std::string& name) const {
    return std::ranges::any_of(hub_.topics(), [&](const Topic& topic) {
      return topic.source == name && interest_.Covers(topic);
    });
  }

  Hub& hub_;
  const Interest interest_;
  const WallSizeOf size_of_;
  const UniqueFd listener_;
  const UniqueFd requests_;
  const EventFd event_;
  std::list<VrpnClient> clients_;
  std::jthread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Output>> StartVrpnServer(Hub& hub, const Interest& interest,
                                                        Address address, WallSizeOf size_of) {
  ASSIGN_OR_RETURN(UniqueFd listener, Bind(address, SOCK_STREAM, AF_INET));
  ASSIGN_OR_RETURN(UniqueFd requests, Bind(address, SOCK_DGRAM, AF_INET));
  spdlog::info("VRPN is at {}", address.ToString());
  if (!address.IsLoopback())
    spdlog::warn("VRPN has no authentication: anyone who can reach {} can watch.",
                 address.ToString());
  return std::make_unique<VrpnServer>(hub, interest, std::move(size_of), std::move(listener),
                                      std::move(requests));
}

}  // namespace blinktrack
