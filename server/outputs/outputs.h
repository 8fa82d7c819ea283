// Starts the configured outputs, which send samples in other protocols: TUIO, VRPN and opentrack.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "server/config/config.h"
#include "server/hub/hub.h"
#include "server/io/address.h"

namespace blinktrack {

// A hub subscriber with its own thread. Destroying it sends the queued samples and stops it.
class Output {
 public:
  virtual ~Output() = default;
};

// The running outputs. One thread at a time calls it.
class Outputs {
 public:
  // `topics` are those that the server will have. A relay has none, since it does not know them.
  static absl::Status Check(std::span<const OutputConfig> configs, std::span<const Topic> topics);

  explicit Outputs(Hub& hub) : hub_(hub) {}

  // Starts, stops and replaces the outputs that differ. On an error nothing changes.
  absl::Status Apply(std::span<const OutputConfig> configs, std::span<const Topic> topics);

 private:
  struct Planned {
    OutputConfig config;
    Interest interest;
    Address address;
    std::shared_ptr<Output> output;  // Null until it is started.
  };

  static absl::StatusOr<Planned> Plan(const OutputConfig& config, std::span<const Topic> topics);
  absl::Status Start(Planned& planned);

  Hub& hub_;
  std::vector<Planned> running_;
};

}  // namespace blinktrack
