#include "server/app/configurator.h"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "device-backends/device_types.h"
#include "server/app/discovery.h"
#include "server/config/toml_writer.h"

namespace blinktrack {
namespace {

constexpr size_t kMaxTextNameBytes = 256;

void LogWarnings(const Config& config) {
  for (const std::string& warning : config.warnings) spdlog::warn("{}", warning);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Configurator>> Configurator::Load(ConfigSource source,
                                                                 StateFolder state, bool editable) {
  auto made = std::make_unique<Configurator>();
  made->source_ = std::move(source);
  made->state_ = std::move(state);
  made->editable_ = editable;
  ASSIGN_OR_RETURN(made->current_, made->ReadWithSaved(made->source_.texts));
  return made;
}

absl::StatusOr<Configurator::Version> Configurator::Read(LayeredConfig layers) const {
  ASSIGN_OR_RETURN(Config config, layers.Read());
  source_.apply_options(config);
  return Version{std::move(layers), std::move(config)};
}

// A saved file that cannot be used must not keep the server from starting, since only a running
// server can reset it.
absl::StatusOr<Configurator::Version> Configurator::ReadWithSaved(std::vector<ConfigText> files) {
  ASSIGN_OR_RETURN(const LayeredConfig layers, LayeredConfig::Of(std::move(files), DeviceTypes()));
  ASSIGN_OR_RETURN(Version plain, Read(layers));
  if (!editable_) return plain;
  const auto read_saved = [&]() -> absl::StatusOr<Version> {
    ASSIGN_OR_RETURN(const std::optional<ConfigText> text,
                     unsaved_ ? std::optional(ConfigText{"the applied configuration", *unsaved_})
                              : state_.Read("", LayeredConfig::kFileName));
    if (!text) return plain;
    ASSIGN_OR_RETURN(const LayeredConfig saved, layers.WithSaved(*text));
    ASSIGN_OR_RETURN(Version version, Read(saved));
    if (!source_.texts.empty()) version.config.warnings.push_back(SavedConfigWarning(text->path));
    return version;
  };
  absl::StatusOr<Version> saved = read_saved();
  // A reload changes nothing on an error.
  if (saved.ok() || (change_ && !saved_is_unusable_)) return saved;
  saved_is_unusable_ = true;
  plain.config.warnings.push_back("a saved configuration is kept but not used: " +
                                  MessageOf(saved.status()));
  return plain;
}

absl::Status Configurator::Start(const Enact& start, Enact change) {
  const std::scoped_lock lock(mutex_);
  change_ = std::move(change);
  LogWarnings(current_.config);
  absl::Status started = start(current_.config);
  if (started.ok() || !current_.layers.has_applied()) return started;
  return {started.code(), fmt::format("{} The devices, walls and outputs in force are those of {}.",
                                      MessageOf(started), SavedPath())};
}

absl::Status Configurator::SwitchTo(Version next) {
  RETURN_IF_ERROR(change_(next.config));
  LogWarnings(next.config);
  current_ = std::move(next);
  return absl::OkStatus();
}

absl::Status Configurator::Reload() {
  const std::scoped_lock lock(mutex_);
  ASSIGN_OR_RETURN(std::vector<ConfigText> files, source_.read_again());
  ASSIGN_OR_RETURN(Version next, ReadWithSaved(std::move(files)));
  return SwitchTo(std::move(next));
}

absl::StatusOr<v1::DiscoverDevicesResponse> Configurator::Discover(
    const v1::DiscoverDevicesRequest& request) {
  const std::scoped_lock lock(mutex_);
  Discovery discovery = DiscoverDevices(current_.config, request.network());
  if (request.network()) found_on_network_ = std::move(discovery.references);
  return std::move(discovery.list);
}

absl::StatusOr<v1::GetConfigResponse> Configurator::Get(const v1::GetConfigRequest& /*request*/) {
  const std::scoped_lock lock(mutex_);
  v1::GetConfigResponse response;
  response.set_origin(current_.temporary              ? v1::CONFIG_ORIGIN_TEMPORARY
                      : current_.layers.has_applied() ? v1::CONFIG_ORIGIN_APPLIED
                                                      : v1::CONFIG_ORIGIN_FILE);
  for (Section& section : current_.layers.RoomSections()) {
    HideSecrets(section);
    v1::ConfigSection& added = *response.add_sections();
    added.set_kind(section.name);
    added.set_id(section.Id().value_or(""));
    added.set_toml(TomlOf(section));
  }
  return response;
}

absl::StatusOr<v1::ApplyConfigResponse> Configurator::Apply(const v1::ApplyConfigRequest& request) {
  if (request.name().size() > kMaxTextNameBytes ||
      std::ranges::any_of(request.name(), absl::ascii_iscntrl))
    return Invalid("name may have {} printable bytes.", kMaxTextNameBytes);
  const std::scoped_lock lock(mutex_);
  std::optional<std::vector<Reference>> allowed;
  if (!current_.config.server.unrestricted_config) {
    allowed = DiscoverDevices(current_.config, /*network=*/false).references;
    std::ranges::copy(found_on_network_, std::back_inserter(*allowed));
  }
  const ConfigText text = {request.name().empty() ? "the configuration" : request.name(),
                           request.toml()};
  ASSIGN_OR_RETURN(LayeredConfig layers, current_.layers.WithApplied(text, std::move(allowed)));
  ASSIGN_OR_RETURN(Version next, Read(std::move(layers)));
  next.temporary = request.temporary();
  RETURN_IF_ERROR(SwitchTo(std::move(next)));
  spdlog::info("a client has applied a {}configuration", request.temporary() ? "temporary " : "");

  v1::ApplyConfigResponse response;
  response.mutable_warnings()->Add(current_.config.warnings.begin(),
                                   current_.config.warnings.end());
  if (request.temporary()) return response;
  unsaved_ = current_.layers.ContentToSave();
  absl::Status saved = state_.empty()
                           ? absl::FailedPreconditionError("the server has no --state-dir.")
                       : saved_is_unusable_ ? state_.SetAside("", LayeredConfig::kFileName)
                                            : absl::OkStatus();
  if (saved.ok()) saved = state_.Write("", LayeredConfig::kFileName, *unsaved_, /*secret=*/true);
  response.set_unsaved_reason(MessageOf(saved));
  if (!saved.ok()) return response;
  unsaved_.reset();
  saved_is_unusable_ = false;
  response.set_file(SavedPath());
  return response;
}

absl::StatusOr<v1::ResetConfigResponse> Configurator::Reset(
    const v1::ResetConfigRequest& /*request*/) {
  const std::scoped_lock lock(mutex_);
  const Version before = current_;
  ASSIGN_OR_RETURN(Version next, Read(current_.layers.WithoutApplied()));
  RETURN_IF_ERROR(SwitchTo(std::move(next)));
  if (absl::Status moved = state_.SetAside("", LayeredConfig::kFileName); !moved.ok()) {
    RETURN_IF_ERROR(SwitchTo(before));
    return moved;
  }
  unsaved_.reset();
  saved_is_unusable_ = false;
  spdlog::info("a client has reset the configuration");
  return v1::ResetConfigResponse();
}

std::string SavedConfigWarning(const std::filesystem::path& saved) {
  return fmt::format(
      "the file's devices, walls and outputs are not in force, because {} wins over them. "
      "`blinktrack config reset` goes back to the file.",
      saved.string());
}

}  // namespace blinktrack
