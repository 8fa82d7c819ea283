// Tracks the other servers on the broker: what each owns, whether it is reachable, and its clock
// offset. An ID that two servers claim stays with the first until that one leaves or times out. Any
// thread may call it.
#pragma once

#include <map>
#include <set>

#include "blinktrack/v1/cluster.pb.h"
#include "server/cluster/broker.h"
#include "server/cluster/clock_offset.h"
#include "server/hub/hub.h"

namespace blinktrack {

class Peers {
 public:
  static constexpr std::chrono::milliseconds kStatusInterval{500};
  static constexpr std::chrono::seconds kPeerTimeout{2};
  // After this long on the broker, every running server has been heard.
  static constexpr std::chrono::seconds kDiscoveryTime{3};

  struct Owner {
    std::string server;
    int64_t started = 0;
    Duration ahead{};  // How far its clock is ahead of this host's.
  };

  // `hub`, if given, is kept up to date with the servers' topics, before `changed` is raised.
  Peers(Broker& broker, Signal& changed, Hub* hub);

  // `id` names a device, a wall or a source. Fails if the owner is unknown or unreachable.
  absl::StatusOr<Owner> OwnerOf(const std::string& id) const;
  // The reachable servers that own something.
  std::vector<Owner> Owners() const;
  v1::ListDevicesResponse Status() const;
  // The result has no type if no server has claimed the camera.
  v1::Device Describe(const std::string& camera) const;

 private:
  struct Peer {
    v1::ServerStatus status;
    Time last_received;
    ClockOffset clock;
    bool reachable = false;
  };

  void OnStatus(const BrokerMessage& message);
  void OnClockReply(const BrokerMessage& message);
  void OnBrokerChanged();
  Time Tick(Time now);
  void ProbeClock(const std::string& server);
  // The caller holds the mutex for these.
  void Claim(const std::string& server, const std::string& id);
  void UpdateTopics(const std::string& server, const v1::ServerStatus& before,
                    const v1::ServerStatus& after) const;
  std::string WhyUnreachable(const std::string& server) const;
  void Annotate(const std::string& server, auto& part) const;

  Broker& broker_;
  Signal& changed_;
  Hub* const hub_;
  const std::string inbox_;
  std::atomic<Time> discovered_at_ = Time::max();
  mutable std::mutex mutex_;
  std::map<std::string, Peer> peers_;
  std::map<std::string, std::string> owners_;              // By ID.
  std::set<std::pair<std::string, std::string>> refused_;  // Conflicts already logged.
  DeadlineTimer timer_;
  Signal::Watch watch_;
};

}  // namespace blinktrack
