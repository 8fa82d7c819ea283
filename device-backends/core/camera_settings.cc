#include "device-backends/core/camera_settings.h"

namespace blinktrack {

std::vector<Setting> BlobSettings(const BlobRules& initial) {
  constexpr Range kAreas = {0, 100'000'000};
  return {{.name = "threshold",
           .range = {0, 254},
           .initial = initial.threshold,
           .help = "Brightness above which a pixel is lit."},
          {.name = "min_area",
           .range = kAreas,
           .initial = initial.min_area,
           .unit = "pixels",
           .help = "Smaller blobs are dropped."},
          {.name = "max_area",
           .range = kAreas,
           .initial = initial.max_area,
           .unit = "pixels",
           .help = "Larger blobs are dropped. 0 means no limit."}};
}

absl::Status CheckBlobSettings(const Values& settings) {
  if (settings.at("max_area").integer() == 0) return absl::OkStatus();
  return CheckOrdered(settings, "min_area", "max_area");
}

BlobRules BlobRulesIn(const Values& settings) {
  return {.threshold = settings.at("threshold").integer(),
          .min_area = settings.at("min_area").integer(),
          .max_area = settings.at("max_area").integer()};
}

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
