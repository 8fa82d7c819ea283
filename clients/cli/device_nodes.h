// Finds this machine's device files, so that `blinktrack doctor` can check their permissions.
#pragma once

#include <string>
#include <vector>

namespace blinktrack::cli {

struct DeviceNode {
  std::string path;
  std::string what;
  std::string remedy;  // Empty if this user may open it.
};

// This machine's files that a tracking device may be behind. None is opened.
std::vector<DeviceNode> FindDeviceNodes();

}  // namespace blinktrack::cli
