#include "device-backends/transport/aravis/devices.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <vector>
#include "device-backends/transport/genicam.h"

namespace blinktrack::aravis {
namespace {

constexpr uint16_t kControlPort = 3956;
constexpr int64_t kProbeTimeoutUs = 300'000;
// GigE Vision's DISCOVERY_CMD: the key 0x42, "acknowledge", the command 2, no payload, request 1.
constexpr std::array<char, 8> kDiscoveryCommand = {0x42, 0x01, 0, 2, 0, 0, 0, 1};

// Aravis's XML parser and its list of USB devices are global, so one device is opened at a time.
std::mutex opening_mutex;

// Returns this machine's address on the camera's network, or null if the camera does not answer.
// Aravis itself would wait for seconds, or broadcast.
Owned<GSocketAddress> Probe(GInetAddress* camera) {
  const Owned<GSocket> socket(
      g_socket_new(G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, nullptr));
  const Owned<GSocketAddress> to(g_inet_socket_address_new(camera, kControlPort));
  std::array<char, 512> reply{};
  const bool answered = socket && g_socket_connect(socket.get(), to.get(), nullptr, nullptr) != 0 &&
                        g_socket_send(socket.get(), kDiscoveryCommand.data(),
                                      kDiscoveryCommand.size(), nullptr, nullptr) > 0 &&
                        g_socket_condition_timed_wait(socket.get(), G_IO_IN, kProbeTimeoutUs,
                                                      nullptr, nullptr) != 0 &&
                        g_socket_receive_with_blocking(socket.get(), reply.data(), reply.size(),
                                                       FALSE, nullptr, nullptr) > 0;
  return Owned<GSocketAddress>(answered ? g_socket_get_local_address(socket.get(), nullptr)
                                        : nullptr);
}

}  // namespace

absl::StatusOr<Owned<ArvDevice>> OpenGigeDevice(const std::string& address) {
  const Owned<GInetAddress> camera(g_inet_address_new_from_string(address.c_str()));
  const Owned<GSocketAddress> local = camera ? Probe(camera.get()) : nullptr;
  if (!local)
    return absl::NotFoundError(
        fmt::format("no GigE Vision camera answers at {}. Check its power, and that this machine "
                    "has an address on its network.",
                    address));
  const std::scoped_lock lock(opening_mutex);
  Error error;
  Owned<ArvDevice> device(
      arv_gv_device_new(g_inet_socket_address_get_address(G_INET_SOCKET_ADDRESS(local.get())),
                        camera.get(), error.out()));
  if (!device) return absl::UnavailableError(error.status().message());
  if (arv_gv_device_is_controller(ARV_GV_DEVICE(device.get())) == 0)
    return absl::UnavailableError(
        fmt::format("another program controls the camera at {}. Close it.", address));
  return device;
}

absl::StatusOr<Owned<ArvDevice>> OpenUsbDevice(const std::string& serial) {
  const std::scoped_lock lock(opening_mutex);
  ArvInterface* usb = arv_uv_interface_get_instance();
  arv_interface_update_device_list(usb);
  std::vector<std::string> serials(arv_interface_get_n_devices(usb));
  for (unsigned i = 0; i < serials.size(); ++i)
    serials[i] = AsciiOf(arv_interface_get_device_serial_nbr(usb, i));
  if (serials.empty())
    return absl::NotFoundError(
        "no USB3 Vision camera can be opened. Plug it in, and install 70-blinktrack.rules. A GigE "
        "camera needs the key address.");
  if (serial.empty() && serials.size() > 1)
    return absl::FailedPreconditionError(fmt::format(
        "there are several cameras. Give one of these as serial: {}.", fmt::join(serials, ", ")));
  const auto found = serial.empty() ? serials.begin() : std::ranges::find(serials, serial);
  if (found == serials.end())
    return absl::NotFoundError(
        fmt::format("no camera has that serial. These are present: {}.", fmt::join(serials, ", ")));
  const std::string id =
      arv_interface_get_device_id(usb, static_cast<unsigned>(found - serials.begin()));
  Error error;
  Owned<ArvDevice> device(arv_interface_open_device(usb, id.c_str(), error.out()));
  if (device) return device;
  return absl::UnavailableError(
      fmt::format("the camera cannot be opened. {}", std::string(error.status().message())));
}

Owned<ArvDevice> OpenFakeDevice() {
  const std::scoped_lock lock(opening_mutex);
  return Owned<ArvDevice>(arv_fake_device_new("EMULATED", nullptr));
}

}  // namespace blinktrack::aravis

extern "C" void BlinktrackFindGige(std::vector<blinktrack::GigeCamera>& cameras) {
  using blinktrack::aravis::AsciiOf;
  const std::scoped_lock lock(blinktrack::aravis::opening_mutex);
  ArvInterface* gige = arv_gv_interface_get_instance();
  arv_interface_update_device_list(gige);
  for (unsigned i = 0; i < arv_interface_get_n_devices(gige); ++i)
    cameras.push_back({AsciiOf(arv_interface_get_device_id(gige, i)),
                       AsciiOf(arv_interface_get_device_address(gige, i))});
}
