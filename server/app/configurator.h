// Decides which configuration is in force: the files', or one that a client has applied. Starting,
// reloading and ConfigService all go through it. Any thread may call it, and calls take turns.
#pragma once

#include <functional>
#include <mutex>

#include "server/api/handlers/config_rpcs.h"
#include "server/app/commands.h"
#include "server/config/state/layered_config.h"

namespace blinktrack {

class Configurator : public ConfigEditor {
 public:
  // Puts a configuration in force, or changes nothing.
  using Enact = std::function<absl::Status(Config)>;

  // Reads the configuration to start with. A saved one is used only if `editable`.
  static absl::StatusOr<std::unique_ptr<Configurator>> Load(ConfigSource source, StateFolder state,
                                                            bool editable);

  const Config& config() const { return current_.config; }
  bool editable() const { return editable_; }
  // Gives the configuration to `start`, and every later one to `change`.
  absl::Status Start(const Enact& start, Enact change);
  absl::Status Reload();

  absl::StatusOr<v1::DiscoverDevicesResponse> Discover(
      const v1::DiscoverDevicesRequest& request) override;
  absl::StatusOr<v1::GetConfigResponse> Get(const v1::GetConfigRequest& request) override;
  absl::StatusOr<v1::ApplyConfigResponse> Apply(const v1::ApplyConfigRequest& request) override;
  absl::StatusOr<v1::ResetConfigResponse> Reset(const v1::ResetConfigRequest& request) override;

 private:
  struct Version {
    LayeredConfig layers;
    Config config;
    bool temporary = false;
  };

  absl::StatusOr<Version> Read(LayeredConfig layers) const;
  absl::StatusOr<Version> ReadWithSaved(std::vector<ConfigText> files);
  absl::Status SwitchTo(Version next);
  std::string SavedPath() const { return state_.PathOf("", LayeredConfig::kFileName); }

  ConfigSource source_;
  StateFolder state_;
  bool editable_ = false;
  Enact change_;
  std::mutex mutex_;
  Version current_;
  std::optional<std::string> unsaved_;  // What was applied and is in no file.
  bool saved_is_unusable_ = false;
  std::vector<Reference> found_on_network_;  // By the last search.
};

std::string SavedConfigWarning(const std::filesystem::path& saved);

}  // namespace blinktrack
