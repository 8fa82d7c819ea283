#include "server/pipelines/wall/wall_checkpoint.h"

namespace blinktrack {

Values ValuesOf(const WallPipeline::Standing& standing) {
  Values values = {{"frame", standing.count.frame}, {"counter", standing.count.counter}};
  if (const auto& lesson = standing.lesson) {
    values["bias"] = lesson->bias.count();
    if (lesson->phase) values["phase"] = *lesson->phase;
  }
  return values;
}

absl::StatusOr<WallPipeline::Standing> StandingOf(const Values& values) {
  const SettingsTable keys = {
      {Number("frame", {0, 1e12}, 0, "", ""), Integer("counter", {0, 255}, 0, "", ""),
       Number("bias", {-1000, 1000}, 0, "s", ""), Integer("phase", {0, 255}, 0, "", "")}};
  ASSIGN_OR_RETURN(const Values read, keys.Changed(keys.Defaults(), values, "key"));
  WallPipeline::Standing standing = {{static_cast<int64_t>(read.at("frame").number()),
                                      static_cast<uint8_t>(read.at("counter").integer())}};
  if (values.contains("bias") || values.contains("phase")) {
    standing.lesson = {
        Seconds(read.at("bias").number()),
        values.contains("phase") ? std::optional(read.at("phase").integer()) : std::nullopt};
  }
  return standing;
}

}  // namespace blinktrack
