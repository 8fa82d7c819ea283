#include "clients/cli/device_nodes.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace blinktrack::cli {
namespace {

constexpr const char* kInstallRules =
    "Install 70-blinktrack.rules, join the group plugdev, and replug it.";

std::vector<std::filesystem::path> EntriesOf(const char* folder) {
  std::error_code absent;
  std::vector<std::filesystem::path> entries(std::filesystem::directory_iterator(folder, absent),
                                             {});
  std::ranges::sort(entries);
  return entries;
}

std::string ContentOf(const std::filesystem::path& file) {
  std::ifstream in(file);
  std::string content;
  std::getline(in, content, '\0');
  return content;
}

}  // namespace

std::vector<DeviceNode> FindDeviceNodes() {
  std::vector<DeviceNode> nodes;
  const auto add = [&](const std::string& path, const char* what, const char* remedy) {
    nodes.push_back({path, what, access(path.c_str(), R_OK | W_OK) == 0 ? "" : remedy});
  };
  for (const auto& device : EntriesOf("/sys/bus/usb/devices")) {
    if (ContentOf(device / "idVendor").starts_with("131d") &&
        ContentOf(device / "idProduct").starts_with("0126")) {
      const auto number = [&](const char* name) {
        return std::strtol(ContentOf(device / name).c_str(), nullptr, 10);
      };
      add(fmt::format("/dev/bus/usb/{:03}/{:03}", number("busnum"), number("devnum")), "a C120",
          kInstallRules);
    }
  }
  for (const auto& device : EntriesOf("/sys/class/hidraw")) {
    if (ContentOf(device / "device/uevent").find("00002833:00000021") != std::string::npos)
      add("/dev" / device.filename(), "a DK2", kInstallRules);
  }
  for (const auto& node : EntriesOf("/dev")) {
    const std::string name = node.filename();
    if (name.starts_with("ttyUSB") || name.starts_with("ttyACM"))
      add(node, "a serial port", "Join the group dialout, and log in again.");
    if (name.starts_with("video")) add(node, "a camera", "Join the group video, and log in again.");
    // A camera's unit has the specifier of the 1394 Trade Association, or that of Point Grey.
    const std::string units =
        name.starts_with("fw") ? ContentOf("/sys/bus/firewire/devices/" + name + "/units") : "";
    if (units.find("0x00a02d") != std::string::npos || units.find("0x00b09d") != std::string::npos)
      add(node, "a FireWire camera", kInstallRules);
  }
  return nodes;
}

}  // namespace blinktrack::cli
