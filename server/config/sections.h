// The readers of the configuration's sections. Each is in the file that is named after its section.
#pragma once

#include "server/config/section.h"

namespace blinktrack {

// The sections of a parsed file, or of several texts, which must outlive them. Their names are
// checked.
absl::StatusOr<std::vector<Section>> SectionsOf(Section file,
                                                std::span<const StageType> stage_types);
absl::StatusOr<std::vector<Section>> SectionsOf(std::span<const ConfigText> texts,
                                                std::span<const StageType> stage_types);

absl::StatusOr<Config> ReadConfig(std::span<const Section> sections,
                                  std::span<const DeviceType> types,
                                  std::span<const StageType> stage_types);

// Keys that these two sections leave out keep their values.
absl::Status ReadServer(const Section& section, ServerConfig& server);
absl::Status ReadCluster(const Section& section, ClusterConfig& cluster);

absl::StatusOr<DeviceConfig> ReadDevice(const Section& section, std::span<const DeviceType> types);
absl::StatusOr<OutputConfig> ReadOutput(const Section& section);
// The stage's cameras must be among `devices`, unless `clustered` lets them be on other servers.
absl::StatusOr<StageConfig> ReadStage(const Section& section, const StageType& type,
                                      std::span<DeviceConfig> devices, bool clustered);

}  // namespace blinktrack
