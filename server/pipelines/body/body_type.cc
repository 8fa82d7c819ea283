#include "server/pipelines/body/body_type.h"

#include <algorithm>

#include "device-backends/base/text.h"
#include "server/pipelines/body/body_shape.h"
#include "server/pipelines/body/body_stage.h"

namespace blinktrack {
namespace {

constexpr size_t kMaxBodyCameras = 32;

SettingsTable BodyKeys() {
  return {{{.name = "leds",
            .type = SettingType::kPoints,
            .range = {-2, 2},
            .unit = "m",
            .lengths = {kMinBodyLeds, kMaxBodyLeds}},
           {.name = "preset",
            .type = SettingType::kChoice,
            .choices = NamesOf(BodyPresets(), [](const auto& preset) { return preset.first; })}}};
}

absl::Status ConfigureBody(const StageKeys& keys, std::span<DeviceConfig> devices,
                           StageConfig& body) {
  if (keys.is_given("leds") == keys.is_given("preset"))
    return Invalid(R"({}: a body needs either leds, or a preset such as "clip" or "cap".)",
                   keys.place_of("preset"));
  if (body.cameras.size() > kMaxBodyCameras)
    return Invalid("{}: a body may have {} cameras.", keys.place_of("cameras"), kMaxBodyCameras);
  for (const DeviceConfig& device : devices) {
    if (device.id.starts_with(body.id + "/"))
      return Invalid("{}: the id {} is kept for this body's LED frames. Give that device another.",
                     keys.place_of("id"), Quoted(device.id));
  }
  BodyOptions options;
  if (keys.is_given("preset")) {
    options.leds = BodyPresets().at(keys.values.at("preset").text());
  } else {
    for (const Value& led : keys.values.at("leds").list())
      options.leds.push_back(
          {led.list()[0].number(), led.list()[1].number(), led.list()[2].number()});
  }
  body.options = options;
  return WithContext(keys.place_of("leds"), CheckBodyShape(options.leds));
}

std::string ConflictOfBodies(const StageConfig& body, const StageConfig& earlier) {
  const std::vector<Vec3>& leds = BodyOptionsOf(body)->leds;
  const std::vector<Vec3>& others = BodyOptionsOf(earlier)->leds;
  const bool alike = leds == others || (leds.size() == 3 && others.size() == 3);
  if (!alike || std::ranges::find_first_of(body.cameras, earlier.cameras) == body.cameras.end())
    return "";
  return fmt::format(
      "{} shares a camera with {}, and they can be taken for each other. Give each four LEDs or "
      "more, in a shape of its own.",
      Quoted(body.id), Quoted(earlier.id));
}

}  // namespace

StageType BodyType() {
  return {"body",
          BodyKeys(),
          {CalibrationFile::kCentre},
          ConfigureBody,
          [](const StageConfig& config, SampleSink& sink) {
            return std::make_unique<BodyStage>(config.id, BodyOptionsOf(config)->leds,
                                               config.cameras, sink);
          },
          ConflictOfBodies};
}

}  // namespace blinktrack
