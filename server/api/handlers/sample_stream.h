// The response stream behind every RPC that streams samples: it drains one subscriber's queue.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "server/api/core/api.h"
#include "server/hub/hub.h"

namespace blinktrack {

// Makes one subscriber's own version of each sample's content.
using SampleFilter = std::function<std::string(const v1::Sample&)>;

struct SampleRequest {
  std::vector<std::string> sources;
  double max_rate_hz = 0;
  bool latest_only = false;
  SampleFilter filter;  // May be empty.
  bool colour = false;  // Pictures that have colour are sent with it.
};

// The topics of these sources, or of all if none is named. Without a kind, those of every kind.
absl::StatusOr<std::vector<size_t>> FindTopics(const Hub& hub, std::optional<SampleKind> kind,
                                               const std::vector<std::string>& sources);

// The responses of these RPCs all have the samples in field 1 and
// `skipped` in field 2.
Api::Opened OpenSampleStream(Hub& hub, SampleKind kind, const SampleRequest& request,
                             const Wake& wake);

}  // namespace blinktrack
