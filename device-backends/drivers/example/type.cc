#include "device-backends/drivers/example/type.h"

#include "device-backends/core/camera_settings.h"
#include "device-backends/transport/serial_line.h"

namespace blinktrack::example {

DeviceType Type() {
  return {.name = "example",
          .capabilities = {Capability::kSpots},
          .channels = {Channel::kSerial},
          .keys = {{PortKey()}},
          .settings = {{Integer("threshold", {1, 255}, 128, "", "The brightness of a spot."),
                        MasksSetting()}},
          .make_decoder = MakeDecoder,
          .make_driver = [](const DriverContext& context) {
            return MakeDriver(PortIn(context.keys), context);
          }};
}

}  // namespace blinktrack::example
