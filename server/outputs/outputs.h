// Starts the configured outputs, which send samples in other protocols, such as TUIO and VRPN.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "device-backends/base/atomic_shared_ptr.h"
#include "server/config/config.h"
#include "server/hub/hub.h"
#include "server/io/address.h"

namespace blinktrack {

// A hub subscriber with its own thread, which writes what the publisher does not. Destroying it
// sends the queued samples and stops it.
class Output {
 public:
  virtual ~Output() = default;
};

// The running outputs. One thread at a time calls it.
class Outputs {
 public:
  // `topics` are those that the server will have. A relay has none, since it does not know them.
  static absl::Status Check(std::span<const OutputConfig> configs, std::span<const Topic> topics);

  using WallSizes = std::map<std::string, Vec2>;  // In metres, by ID.

  explicit Outputs(Hub& hub) : hub_(hub) { SetWallSizes({}); }

  // Running outputs use the new sizes from their next sample.
  void SetWallSizes(WallSizes sizes) {
    wall_sizes_.Store(std::make_shared<const WallSizes>(std::move(sizes)));
  }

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
  AtomicSharedPtr<const WallSizes> wall_sizes_;
  std::vector<Planned> running_;
};

}  // namespace blinktrack
