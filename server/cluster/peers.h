#pragma once

#include <map>

#include <set>
#include "blinktrack/v1/cluster.pb.h"
#include "server/cluster/broker.h"
#include "server/cluster/clock_offset.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

// The other servers on the broker: what each owns, whether it can be heard, and how its clock
// stands. An ID that two of them have stays with the first while that can be heard. Any thread may
// call it.
class Peers {
 public:
  static constexpr std::chrono::milliseconds kStatusInterval{500};
  static constexpr std::chrono::seconds kSilentUntilGone{2};

  struct Owner {
    std::string server;
    int64_t started = 0;
    Duration ahead{};  // Of this host's clock.
  };

  // `on_topic` hears of each topic, again and again, before `changed` is raised for it.
  Peers(Broker& broker, Signal& changed, std::function<void(const Topic&)> on_topic);

  // Of a device, a wall or a source. It is an error if that cannot be heard.
  absl::StatusOr<Owner> OwnerOf(const std::string& id) const;
  // Those that can be heard and own something.
  std::vector<Owner> Owners() const;
  v1::ListDevicesResponse Status() const;
  // It has no type if no server has claimed it.
  v1::Device Describe(const std::string& camera) const;

 private:
  struct Peer {
    v1::ServerStatus status;
    Time heard;
    ClockOffset clock;
    bool reachable = false;
  };

  void OnStatus(const BrokerMessage& message);
  void OnClockReply(const BrokerMessage& message);
  Time Tick(Time now);
  void AskClock(const std::string& server);
  // The caller holds the mutex for these.
  void Claim(const std::string& server, const std::string& id);
  std::string WhyUnreachable(const std::string& server) const;
  void Mark(const std::string& server, auto& part) const;

  Broker& broker_;
  Signal& changed_;
  const std::function<void(const Topic&)> on_topic_;
  const std::string inbox_;
  mutable std::mutex mutex_;
  std::map<std::string, Peer> peers_;
  std::map<std::string, std::string> owners_;              // By ID.
  std::set<std::pair<std::string, std::string>> refused_;  // Claims that have been warned of.
  DeadlineTimer timer_;
  Signal::Watch watch_;
};

}  // namespace blinktrack
