// Reads [cluster], and divides a configuration among the servers that it names.
#pragma once

#include <set>
#include <string>

#include "server/config/section.h"

namespace blinktrack {

absl::Status ReadCluster(const Section& section, ClusterConfig& cluster);

// One file may describe a whole room. This gives the server a default name if it has none, and
// removes the devices, stages and outputs of other servers.
absl::Status KeepOwnSections(Config& config);

// The cameras that the configuration's stages use and that other servers own.
std::set<std::string> RemoteCamerasOf(const Config& config);

}  // namespace blinktrack
