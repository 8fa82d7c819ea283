// Starts the configured outputs, which send samples in other protocols: TUIO, VRPN and opentrack.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "server/config/config.h"
#include "server/hub/hub.h"

namespace blinktrack {

// A hub subscriber with its own thread. Destroying it sends the queued samples and stops it.
class Output {
 public:
  virtual ~Output() = default;
};

// A hub without topics is a relay's, whose sources are not known yet.
absl::Status CheckOutputs(std::span<const OutputConfig> configs, const Hub& hub);
absl::StatusOr<std::vector<std::unique_ptr<Output>>> StartOutputs(
    std::span<const OutputConfig> configs, Hub& hub);

}  // namespace blinktrack
