#include "server/pipelines/wall/wall_checkpoint.h"

namespace blinktrack {

Values ValuesOf(const WallPipeline::WallCheckpoint& checkpoint) {
  Values values = {{"frame", checkpoint.count.frame}, {"counter", checkpoint.count.counter}};
  if (const auto& phase_lock = checkpoint.phase_lock) {
    values["bias"] = phase_lock->bias.count();
    if (phase_lock->phase) values["phase"] = *phase_lock->phase;
  }
  return values;
}

absl::StatusOr<WallPipeline::WallCheckpoint> CheckpointOf(const Values& values) {
  const SettingsTable keys = {
      {Number("frame", {0, 1e12}, 0, "", ""), Integer("counter", {0, 255}, 0, "", ""),
       Number("bias", {-1000, 1000}, 0, "s", ""), Integer("phase", {0, 255}, 0, "", "")}};
  ASSIGN_OR_RETURN(const Values read, keys.Changed(keys.Defaults(), values, "key"));
  WallPipeline::WallCheckpoint checkpoint = {{static_cast<int64_t>(read.at("frame").number()),
                                              static_cast<uint8_t>(read.at("counter").integer())}};
  if (values.contains("bias") || values.contains("phase")) {
    checkpoint.phase_lock = {
        Seconds(read.at("bias").number()),
        values.contains("phase") ? std::optional(read.at("phase").integer()) : std::nullopt};
  }
  return checkpoint;
}

}  // namespace blinktrack
