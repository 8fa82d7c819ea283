#include "device-backends/transport/system_error.h"

#include <cerrno>
#include <system_error>

namespace blinktrack {

absl::Status DeviceError(std::string_view doing, int error) {
  const auto because = [&](absl::StatusCode code, std::string_view cause) {
    return absl::Status(code, fmt::format("cannot {}: {}", doing, cause));
  };
  switch (error) {
    case ENODEV:
    case ENXIO:
      return because(absl::StatusCode::kNotFound, "the device was unplugged. Plug it in again.");
    case ENOENT:
      return because(absl::StatusCode::kNotFound,
                     "it does not exist. Plug the device in, or pass it through to the container.");
    case EPERM:
      return because(
          absl::StatusCode::kPermissionDenied,
          "the device list of the server's cgroup forbids it. Allow it with DeviceAllow= in the "
          "systemd unit, or with device_cgroup_rules in the container's compose file.");
    case EACCES:
      return because(absl::StatusCode::kPermissionDenied,
                     "permission denied. Install 70-blinktrack.rules and replug it.");
    case EBUSY:
      return because(absl::StatusCode::kAlreadyExists,
                     "it is in use. Close the program that has it.");
    default:
      return because(absl::StatusCode::kUnavailable,
                     std::generic_category().message(error) + ". Check the cable, and replug it.");
  }
}

}  // namespace blinktrack
