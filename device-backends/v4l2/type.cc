#include "device-backends/v4l2/type.h"

#include "device-backends/core/camera_settings.h"
#include "device-backends/v4l2/decoder.h"

namespace blinktrack::v4l2 {

DeviceType Type() {
  SettingsTable settings = {BlobSettings({.threshold = 127}), CheckBlobSettings};
  settings.rows.push_back(MasksSetting());
  return {.name = "v4l2",
          .kind = DeviceKind::kImageCamera,
          .channels = {Channel::kFrame},
          .settings = settings,
          .make_decoder = MakeDecoder};
}

}  // namespace blinktrack::v4l2
