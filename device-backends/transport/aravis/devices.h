// Finds a GigE, USB or fake camera, and takes control of it.
#pragma once

#include "device-backends/transport/aravis/glib.h"

namespace blinktrack::aravis {

absl::StatusOr<Owned<ArvDevice>> OpenGigeDevice(const std::string& address);
// With no serial number there must be only one camera.
absl::StatusOr<Owned<ArvDevice>> OpenUsbDevice(const std::string& serial);
Owned<ArvDevice> OpenFakeDevice();

}  // namespace blinktrack::aravis
