// The configuration as its two layers: what the server was started with, and the devices, stages
// and outputs that a client has applied in place of those. A value never changes.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/config/references.h"

namespace blinktrack {

class LayeredConfig {
 public:
  // The applied layer's file, at the top of the state folder.
  static constexpr const char* kFileName = "configuration.toml";
  static constexpr int kFormatVersion = 1;
  // Of each kind of section that a client applies, unless the files have more.
  static constexpr ptrdiff_t kMaxSections = 64;

  static absl::StatusOr<LayeredConfig> Of(std::vector<ConfigText> files,
                                          std::span<const DeviceType> types);

  // `allowed` is what the text may name, besides what either layer names now. Without it, the text
  // may name anything.
  absl::StatusOr<LayeredConfig> WithApplied(ConfigText text,
                                            std::optional<std::vector<Reference>> allowed) const;
  // Takes the content of a saved file.
  absl::StatusOr<LayeredConfig> WithSaved(ConfigText text) const;
  LayeredConfig WithoutApplied() const;

  bool has_applied() const { return applied_ != nullptr; }
  // Reads the calibration files that the sections name.
  absl::StatusOr<Config> Read() const;
  // The devices, then the stages, then the outputs, with their passwords.
  std::vector<Section> RoomSections() const;
  std::string ContentToSave() const;

 private:
  struct Layer {
    std::vector<ConfigText> texts;
    std::vector<Section> sections;  // They point to the texts.
  };

  absl::StatusOr<std::shared_ptr<Layer>> ParseLayer(ConfigText text, bool saved) const;

  std::span<const DeviceType> types_;
  std::shared_ptr<const Layer> files_;
  std::shared_ptr<const Layer> applied_;
};

}  // namespace blinktrack
