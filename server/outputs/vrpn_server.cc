#include "server/outputs/vrpn_server.h"

#include <netinet/in.h>

#include <poll.h>
#include <spdlog/spdlog.h>

#include <list>
#include <thread>

#include "device-backends/base/status.h"
#include "server/io/socket.h"

namespace blinktrack {
namespace {

// One thread serves every client, on sockets that never block. Each client has a mailbox of its
// own, which is read only once all that came before has been sent, so only whole samples are
// dropped.
class VrpnServer : public Output {
 public:
  VrpnServer(Hub& hub, Interest interest, WallSize wall, UniqueFd listener, UniqueFd requests)
      : hub_(hub),
        interest_(std::move(interest)),
        wall_(wall),
        listener_(std::move(listener)),
        requests_(std::move(requests)),
        thread_([this](const std::stop_token& stop) { Run(stop); }) {}

 private:
  static constexpr size_t kMaxClients = 256;
  static constexpr std::chrono::seconds kGreetingTimeout{5};
  static constexpr int kSendBufferBytes = 32 << 10;  // What waits there grows stale.
  static constexpr size_t kBatchBytes = 8 << 10;
  // A client that pings and does not read is not heard beyond this.
  static constexpr size_t kMaxUnsent = 64 << 10;

  struct Visitor {
    UniqueFd socket;
    VrpnSession session;
    sockaddr_in called{};  // If it was called back.
    Time greet_by = Now() + kGreetingTimeout;
    Hub::Subscription queue;
    bool more = false;  // The mailbox may hold letters for which no wake will come.
  };

  void Run(const std::stop_token& stop) {
    const std::stop_callback wake(stop, [this] { event_.Signal(); });
    for (bool last = false; !last;) {
      std::vector<pollfd> watched = {
          {event_.fd(), POLLIN}, {listener_.get(), POLLIN}, {requests_.get(), POLLIN}};
      for (Visitor& visitor : visitors_) {
        const size_t unsent = visitor.session.unsent().size();
        watched.push_back({visitor.socket.get(),
                           static_cast<int16_t>((unsent < kMaxUnsent ? POLLIN : 0) |
                                                (unsent > 0 || visitor.more ? POLLOUT : 0))});
      }
      poll(watched.data(), watched.size(), visitors_.empty() ? -1 : 1000);
      event_.Clear();
      last = stop.stop_requested();
      auto event = watched.begin() + 3;
      visitors_.remove_if([&](Visitor& visitor) { return !Serve(visitor, (event++)->revents); });
      if (watched[1].revents != 0) Accept();
      if (watched[2].revents != 0) CallBack();
    }
  }

  // Returns false once it has gone.
  bool Serve(Visitor& visitor, int16_t events) {
    if ((events & (POLLERR | POLLHUP)) != 0) return false;
    if ((events & POLLIN) != 0) {
      std::array<uint8_t, 4096> bytes{};
      const ssize_t size = recv(visitor.socket.get(), bytes.data(), bytes.size(), 0);
      if (size <= 0 || !visitor.session.OnMessage(std::span(bytes).first(size))) return false;
    }
    if (!visitor.session.greeted() && Now() > visitor.greet_by) return false;
    if (visitor.session.greeted() && !visitor.queue)
      visitor.queue = hub_.Subscribe(interest_, /*latest_only=*/false, [this] { event_.Signal(); });

    Bytes& unsent = visitor.session.unsent();
    if (!unsent.empty() && (events & (POLLIN | POLLOUT)) == 0) return true;
    visitor.more = visitor.queue != nullptr;
    if (unsent.empty() && visitor.queue) {
      size_t taken = 0;
      for (const SharedSamplePtr& letter : visitor.queue->Take(kBatchBytes).samples) {
        visitor.session.Tell(letter->sample);
        taken += letter->content.size();
      }
      visitor.more = taken >= kBatchBytes;
    }
    if (unsent.empty()) return true;
    const ssize_t sent = send(visitor.socket.get(), unsent.data(), unsent.size(), MSG_NOSIGNAL);
    if (sent < 0) return errno == EAGAIN;
    unsent.erase(unsent.begin(), unsent.begin() + sent);
    return true;
  }

  void Accept() {
    UniqueFd socket(accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    // With no descriptor to spare, the client goes on waiting, and this must not spin.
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
    for (const Visitor& visitor : visitors_) {
      if (visitor.called.sin_port == peer.sin_port &&
          visitor.called.sin_addr.s_addr == peer.sin_addr.s_addr)
        return;
    }
    UniqueFd call(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    if (connect(call.get(), reinterpret_cast<const sockaddr*>(&peer), sizeof peer) == 0 ||
        errno == EINPROGRESS)
      Admit(std::move(call), peer);
  }

  // Those that have not greeted give way, so they cannot keep real clients out.
  void Admit(UniqueFd socket, const sockaddr_in& called) {
    if (visitors_.size() >= kMaxClients) {
      const auto mute = std::ranges::find_if(
          visitors_, [](const Visitor& each) { return !each.session.greeted(); });
      if (mute == visitors_.end())
        return spdlog::warn("output: VRPN has {} clients, which is its limit.", kMaxClients);
      visitors_.erase(mute);
    }
    TuneForSamples(socket);
    setsockopt(socket.get(), SOL_SOCKET, SO_SNDBUF, &kSendBufferBytes, sizeof kSendBufferBytes);
    visitors_.push_back({std::move(socket),
                         VrpnSession(wall_, std::bind_front(&VrpnServer::IsSource, this)), called});
  }

  bool IsSource(const std::string& name) const {
    for (size_t i = 0; i < hub_.size(); ++i) {
      if (hub_.topic(i).source == name && interest_.Covers(hub_.topic(i))) return true;
    }
    return false;
  }

  Hub& hub_;
  const Interest interest_;
  const WallSize wall_;
  const UniqueFd listener_;
  const UniqueFd requests_;
  const EventFd event_;
  std::list<Visitor> visitors_;
  std::jthread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Output>> StartVrpnServer(Hub& hub, const Interest& interest,
                                                        Address address, WallSize wall) {
  ASSIGN_OR_RETURN(UniqueFd listener, Bind(address, SOCK_STREAM, AF_INET));
  ASSIGN_OR_RETURN(UniqueFd requests, Bind(address, SOCK_DGRAM, AF_INET));
  spdlog::info("VRPN is at {}", address.ToString());
  if (!address.IsLoopback())
    spdlog::warn("VRPN has no authentication: anyone who can reach {} can watch.",
                 address.ToString());
  return std::make_unique<VrpnServer>(hub, interest, wall, std::move(listener),
                                      std::move(requests));
}

}  // namespace blinktrack
