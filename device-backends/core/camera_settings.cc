#include "device-backends/core/camera_settings.h"

namespace blinktrack {

namespace {

constexpr int kAbsoluteThreshold = 127;
// Counted from the background level plus its noise, which is estimated separately.
constexpr int kBackgroundThreshold = 12;

}  // namespace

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
  BlobRules rules = {.min_area = settings.at("min_area").integer(),
                     .max_area = settings.at("max_area").integer()};
  if (settings.contains("subtract_background")) {
    rules.subtract_background = settings.at("subtract_background").flag();
    rules.merge_distance = settings.at("merge_distance").integer();
  }
  const Value& threshold = settings.at("threshold");
  rules.threshold = !threshold.is_null()        ? threshold.integer()
                    : rules.subtract_background ? kBackgroundThreshold
                                                : kAbsoluteThreshold;
  return rules;
}

std::vector<Setting> ImageCameraSettings() {
  std::vector<Setting> rows = BlobSettings({});
  rows[0].initial = {};
  rows[0].optional = true;
  rows[0].automatic = [](const Values& settings) { return BlobRulesIn(settings).threshold; };
  rows[0].help = fmt::format(
      "Brightness above which a pixel is lit. If unset, {}, or {} above a subtracted background.",
      kAbsoluteThreshold, kBackgroundThreshold);
  rows.insert(
      rows.end(),
      {Flag("subtract_background", false,
            "Look for laser dots, also on a display whose picture moves."),
       Integer("merge_distance", {0, 200}, 10, "pixels",
               "With a subtracted background, pieces with a gap of up to this are one dot."),
       MasksSetting()});
  return rows;
}

Action RelearnAction() {
  return {.name = "relearn_background",
          .help = "Takes the next frame as the background. Switch the pens off first.",
          .for_pipeline = true};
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
