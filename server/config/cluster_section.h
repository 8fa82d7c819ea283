#pragma once

#include <set>
#include <string>

#include "server/config/section.h"

namespace blinktrack {

absl::Status ReadCluster(const Section& section, ClusterConfig& cluster);

// One file may describe a whole room. This names the server if it has no name, and leaves only what
// it is to run itself.
absl::Status KeepOwnSections(Config& config);

// The cameras of its walls that are not among its devices.
std::set<std::string> RemoteCamerasOf(const Config& config);

}  // namespace blinktrack
