#include "device-backends/core/camera_settings.h"

namespace blinktrack {

Setting MasksSetting() {
  return {.name = "masks",
          .type = SettingType::kRectangles,
          .range = {-100, 10000},
          .initial = Value::List{},
          .unit = "pixels",
          .help = "Parts of the picture to ignore: a blob whose centre lies in one is dropped."};
}

std::vector<Rectangle> MasksIn(const Values& settings) {
  std::vector<Rectangle> masks;
  for (const Value& mask : settings.at("masks").list()) {
    const Value::List& edges = mask.list();
    masks.push_back({edges[0].number(), edges[1].number(), edges[2].number(), edges[3].number()});
  }
  return masks;
}

}  // namespace blinktrack
