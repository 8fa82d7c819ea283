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
  VrpnServer(Hub& hub, Interest interest, WallSize wall, Descriptor listener, Descriptor requests)
      : hub_(hub),
        interest_(std::move(interest)),
        wall_(wall),
        listener_(std::move(listener)),
        requests_(std::move(requests)),
        thread_([this](const std::stop_token& stop) { Run(stop); }) {}

 private:
  static constexpr size_t kMostClients = 256;
  static constexpr std::chrono::seconds kGreetingPatience{5};
  static constexpr int kSendBufferBytes = 32 << 10;  // What waits there grows stale.
  static constexpr size_t kBatchBytes = 8 << 10;
  // A client that pings and does not read is not heard beyond this.
  static constexpr size_t kMostUnsent = 64 << 10;

  struct Visitor {
    Descriptor socket;
    VrpnSession session;
    sockaddr_in called{};  // If it was called back.
    Time greet_by = Now() + kGreetingPatience;
    Hub::Subscription mailbox;
    bool more = false;  // The mailbox may hold letters for which no wake will come.
  };

  void Run(const std::stop_token& stop) {
    const std::stop_callback wake(stop, [this] { bell_.Ring(); });
    for (bool last = false; !last;) {
      std::vector<pollfd> watched = {
          {bell_.fd(), POLLIN}, {listener_.get(), POLLIN}, {requests_.get(), POLLIN}};
      for (Visitor& visitor : visitors_) {
        const size_t unsent = visitor.session.unsent().size();
        watched.push_back({visitor.socket.get(),
                           static_cast<int16_t>((unsent < kMostUnsent ? POLLIN : 0) |
                                                (unsent > 0 || visitor.more ? POLLOUT : 0))});
      }
      poll(watched.data(), watched.size(), visitors_.empty() ? -1 : 1000);
      bell_.Hush();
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
      if (size <= 0 || !visitor.session.Hear(std::span(bytes).first(size))) return false;
    }
    if (!visitor.session.greeted() && Now() > visitor.greet_by) return false;
    if (visitor.session.greeted() && !visitor.mailbox)
      visitor.mailbox = hub_.Subscribe(interest_, /*latest_only=*/false, [this] { bell_.Ring(); });

    Bytes& unsent = visitor.session.unsent();
    if (!unsent.empty() && (events & (POLLIN | POLLOUT)) == 0) return true;
    visitor.more = visitor.mailbox != nullptr;
    if (unsent.empty() && visitor.mailbox) {
      size_t taken = 0;
      for (const LetterPtr& letter : visitor.mailbox->Take(kBatchBytes).letters) {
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
    Descriptor socket(accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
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
    Descriptor call(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    if (connect(call.get(), reinterpret_cast<const sockaddr*>(&peer), sizeof peer) == 0 ||
        errno == EINPROGRESS)
      Admit(std::move(call), peer);
  }

  // Those that have not greeted give way, so they cannot keep real clients out.
  void Admit(Descriptor socket, const sockaddr_in& called) {
    if (visitors_.size() >= kMostClients) {
      const auto mute = std::ranges::find_if(
          visitors_, [](const Visitor& each) { return !each.session.greeted(); });
      if (mute == visitors_.end())
        return spdlog::warn("output: VRPN has {} clients, which is its limit.", kMostClients);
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
  const Descriptor listener_;
  const Descriptor requests_;
  const Bell bell_;
  std::list<Visitor> visitors_;
  std::jthread thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Output>> StartVrpnServer(Hub& hub, const Interest& interest,
                                                        Address address, WallSize wall) {
  ASSIGN_OR_RETURN(Descriptor listener, Bind(address, SOCK_STREAM, AF_INET));
  ASSIGN_OR_RETURN(Descriptor requests, Bind(address, SOCK_DGRAM, AF_INET));
  spdlog::info("VRPN is at {}", address.ToString());
  if (!address.IsLoopback())
    spdlog::warn("VRPN has no authentication: anyone who can reach {} can watch.",
                 address.ToString());
  return std::make_unique<VrpnServer>(hub, interest, wall, std::move(listener),
                                      std::move(requests));
}

}  // namespace blinktrack
