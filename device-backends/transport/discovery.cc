#include "device-backends/transport/discovery.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "absl/strings/ascii.h"
#include "device-backends/base/text.h"
#include "device-backends/transport/system_error.h"
#include "device-backends/transport/uvc.h"

namespace blinktrack {
namespace {

using Path = std::filesystem::path;

constexpr const char* kUsbDevices = "/sys/bus/usb/devices";

std::vector<Path> EntriesOf(const Path& folder) {
  std::vector<Path> entries;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error))
    entries.push_back(entry->path());
  std::ranges::sort(entries);
  return entries;
}

// The rest of the file's first line that starts with `prefix`.
std::string AttributeOf(const Path& file, std::string_view prefix = "") {
  std::ifstream in(file);
  for (std::string line; std::getline(in, line);) {
    if (line.starts_with(prefix))
      return AsciiOf(std::string(absl::StripAsciiWhitespace(line.substr(prefix.size()))));
  }
  return "";
}

// The name, serial number and port of the USB device that a folder of /sys is, or lies within.
AttachedDevice UsbDeviceAround(const Path& entry) {
  std::error_code error;
  for (Path folder = std::filesystem::canonical(entry, error); folder.has_relative_path();
       folder = folder.parent_path()) {
    if (!AttributeOf(folder / "idVendor").empty())
      return {AttributeOf(folder / "product"), AttributeOf(folder / "serial"), folder.filename()};
  }
  return {};
}

std::string ProblemWith(const std::string& node, std::string_view group) {
  if (access(node.c_str(), R_OK | W_OK) == 0) return "";
  const int error = errno;
  if (error != EACCES) return MessageOf(DeviceError("open " + node, error));
  return fmt::format(
      "the server's user has no permission for {}. {}Add that user to the group {}, and restart "
      "the server.",
      node, group == "plugdev" ? "Install 70-blinktrack.rules, and replug it. " : "", group);
}

// udev names a link by-id after the model and the serial number, so two devices that share both
// would trade that link. They are told apart by their ports.
void AddStablePaths(const Path& links, std::vector<AttachedDevice>& devices) {
  for (AttachedDevice& device : devices) {
    const Path node = device.paths.back();
    const bool has_twin = std::ranges::any_of(devices, [&](const AttachedDevice& other) {
      return other.name == device.name && other.serial == device.serial &&
             other.usb_port != device.usb_port;
    });
    for (const char* kind : {has_twin ? "by-id" : "by-path", has_twin ? "by-path" : "by-id"}) {
      for (const Path& link : EntriesOf(links / kind)) {
        std::error_code error;
        if (std::filesystem::read_symlink(link, error).filename() == node.filename() &&
            AsciiOf(link) == link.string())
          device.paths.insert(device.paths.begin(), link);
      }
    }
  }
}

AttachedDevice RawUsbDevice(const Path& folder) {
  AttachedDevice device = UsbDeviceAround(folder);
  device.paths = {fmt::format("/dev/bus/usb/{:0>3}/{:0>3}", AttributeOf(folder / "busnum"),
                              AttributeOf(folder / "devnum"))};
  device.problem = ProblemWith(device.paths[0], "plugdev");
  return device;
}

}  // namespace

FoundDevice AttachedDevice::Found(Values keys, Values settings) const {
  return {fmt::format("{}{}at {}", name, name.empty() ? "" : " ", paths.back()), std::move(keys),
          std::move(settings), paths, problem};
}

std::vector<AttachedDevice> AttachedCameras() {
  std::vector<AttachedDevice> cameras;
  for (const Path& entry : EntriesOf("/sys/class/video4linux")) {
    if (!entry.filename().string().starts_with("video")) continue;
    AttachedDevice camera = UsbDeviceAround(entry);
    if (camera.name.empty()) camera.name = AttributeOf(entry / "name");
    camera.paths = {"/dev" / entry.filename()};
    // Opening a node only asks for its capabilities, which does not disturb a stream.
    const absl::Status opened = SystemUvc(camera.paths[0])().status();
    const std::string index = AttributeOf(entry / "index");
    if (absl::IsFailedPrecondition(opened) || (!opened.ok() && !index.empty() && index != "0"))
      continue;
    camera.problem = ProblemWith(camera.paths[0], "video");
    if (camera.problem.empty()) camera.problem = MessageOf(opened);
    cameras.push_back(std::move(camera));
  }
  AddStablePaths("/dev/v4l", cameras);
  return cameras;
}

std::vector<AttachedDevice> AttachedUsbDevices(UsbId id) {
  std::vector<AttachedDevice> devices;
  for (const Path& entry : EntriesOf(kUsbDevices)) {
    if (AttributeOf(entry / "idVendor") + ":" + AttributeOf(entry / "idProduct") == id.ToString())
      devices.push_back(RawUsbDevice(entry));
  }
  return devices;
}

std::vector<AttachedDevice> AttachedUsb3VisionCameras() {
  std::vector<AttachedDevice> cameras;
  for (const Path& entry : EntriesOf(kUsbDevices)) {
    // The control interface of USB3 Vision has class ef, subclass 5 and protocol 0.
    if (AttributeOf(entry / "bInterfaceClass") == "ef" &&
        AttributeOf(entry / "bInterfaceSubClass") == "05" &&
        AttributeOf(entry / "bInterfaceProtocol") == "00")
      cameras.push_back(RawUsbDevice(Path(kUsbDevices) / UsbDeviceAround(entry).usb_port));
  }
  return cameras;
}

std::vector<AttachedDevice> AttachedHidDevices(UsbId id) {
  std::vector<AttachedDevice> devices;
  for (const Path& entry : EntriesOf("/sys/class/hidraw")) {
    const Path properties = entry / "device/uevent";
    if (!AttributeOf(properties, "HID_ID=")
             .ends_with(fmt::format("{:08X}:{:08X}", id.vendor, id.product)))
      continue;
    const std::string node = "/dev" / entry.filename();
    devices.push_back({AttributeOf(properties, "HID_NAME="),
                       AttributeOf(properties, "HID_UNIQ="),
                       "",
                       {node},
                       ProblemWith(node, "plugdev")});
  }
  return devices;
}

std::vector<AttachedDevice> AttachedFirewireCameras() {
  std::vector<AttachedDevice> cameras;
  for (const Path& entry : EntriesOf("/sys/bus/firewire/devices")) {
    // A camera's unit has the specifier of the 1394 Trade Association with an IIDC version, or that
    // of Point Grey.
    const std::string units = AttributeOf(entry / "units");
    if (units.find("0x00a02d:0x00010") == std::string::npos &&
        units.find("0x00b09d:") == std::string::npos)
      continue;
    const std::string node = "/dev" / entry.filename();
    cameras.push_back({AttributeOf(entry / "model_name"),
                       AttributeOf(entry / "guid"),
                       "",
                       {node},
                       ProblemWith(node, "plugdev")});
  }
  return cameras;
}

absl::StatusOr<std::vector<FoundDevice>> DiscoverSerialPorts(bool /*network*/) {
  std::vector<AttachedDevice> ports;
  for (const Path& entry : EntriesOf("/sys/class/tty")) {
    const std::string name = entry.filename();
    if (!name.starts_with("ttyUSB") && !name.starts_with("ttyACM")) continue;
    // The port is not opened, because that alone restarts many boards.
    AttachedDevice& port = ports.emplace_back(UsbDeviceAround(entry));
    port.paths = {"/dev/" + name};
    port.problem = ProblemWith(port.paths[0], "dialout");
  }
  AddStablePaths("/dev/serial", ports);
  std::vector<FoundDevice> found;
  for (const AttachedDevice& port : ports)
    found.emplace_back(port.Found({{"port", port.paths[0]}})).unconfirmed = true;
  return found;
}

}  // namespace blinktrack
