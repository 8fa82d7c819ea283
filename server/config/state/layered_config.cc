#include "server/config/state/layered_config.h"

#include <algorithm>

#include "device-backends/base/text.h"
#include "server/config/sections.h"
#include "server/config/toml_writer.h"

namespace blinktrack {
namespace {

bool IsAboutTheServer(const Section& section) {
  return section.name == "server" || section.name == "cluster";
}

absl::Status TakeFormatVersion(Section& file) {
  const Section::Entry* version = file.Find("format_version");
  if (version == nullptr || version->value != Value(LayeredConfig::kFormatVersion))
    return Invalid("{}: this release reads format_version = {}, and the file has {}.",
                   file.PlaceOf("format_version"), LayeredConfig::kFormatVersion,
                   version == nullptr ? "none" : version->value.ToString());
  file.entries.erase(file.entries.begin() + (version - file.entries.data()));
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<LayeredConfig> LayeredConfig::Of(std::vector<ConfigText> files,
                                                std::span<const DeviceType> types) {
  const auto layer = std::make_shared<Layer>(std::move(files));
  ASSIGN_OR_RETURN(layer->sections, SectionsOf(layer->texts, StageTypes()));
  LayeredConfig config;
  config.types_ = types;
  config.files_ = layer;
  return config;
}

// The text's relative paths mean what they do in the last of the files, so that what `config show`
// prints can be applied again.
absl::StatusOr<std::shared_ptr<LayeredConfig::Layer>> LayeredConfig::ParseLayer(ConfigText text,
                                                                                bool saved) const {
  text.base = files_->texts.empty() ? "" : files_->texts.back().path.parent_path();
  for (const ConfigText& file : files_->texts)
    text.built_in.insert(file.built_in.begin(), file.built_in.end());
  auto layer = std::make_shared<Layer>(std::vector{std::move(text)});
  ASSIGN_OR_RETURN(Section file, ParseToml(layer->texts[0]));
  if (saved) RETURN_IF_ERROR(TakeFormatVersion(file));
  ASSIGN_OR_RETURN(layer->sections, SectionsOf(std::move(file), StageTypes()));
  if (const auto section = std::ranges::find_if(layer->sections, IsAboutTheServer);
      section != layer->sections.end())
    return absl::PermissionDeniedError(
        fmt::format("{}: [{}] can be changed only in the server's own file. Leave the section out.",
                    section->place, section->name));
  return layer;
}

absl::StatusOr<LayeredConfig> LayeredConfig::WithApplied(
    ConfigText text, std::optional<std::vector<Reference>> allowed) const {
  ASSIGN_OR_RETURN(const std::shared_ptr<Layer> layer,
                   ParseLayer(std::move(text), /*saved=*/false));
  std::map<std::string, ptrdiff_t> counts;
  for (const Section& section : layer->sections) {
    if (++counts[section.name] > kMaxSections &&
        counts[section.name] > std::ranges::count(files_->sections, section.name, &Section::name))
      return Invalid("{}: a client may configure {} of [[{}]].", section.place, kMaxSections,
                     section.name);
  }
  std::vector<Section> known = files_->sections;
  if (applied_) std::ranges::copy(applied_->sections, std::back_inserter(known));
  RETURN_IF_ERROR(RestoreSecrets(layer->sections, known));
  if (allowed) {
    std::ranges::move(ReferencesOf(known, types_), std::back_inserter(*allowed));
    for (const Reference& reference : ReferencesOf(layer->sections, types_)) {
      if (std::ranges::count(*allowed, reference) > 0) continue;
      return absl::PermissionDeniedError(
          fmt::format("{}: a client may not name {}. It may name what is configured already, what "
                      "`blinktrack discover` lists, and outputs on loopback. To allow it, set "
                      "unrestricted_config = true in the server's [server].",
                      reference.place, Quoted(WithoutSecrets(reference.target))));
    }
  }
  LayeredConfig config = *this;
  config.applied_ = layer;
  return config;
}

absl::StatusOr<LayeredConfig> LayeredConfig::WithSaved(ConfigText text) const {
  LayeredConfig config = *this;
  ASSIGN_OR_RETURN(config.applied_, ParseLayer(std::move(text), /*saved=*/true));
  return config;
}

LayeredConfig LayeredConfig::WithoutApplied() const {
  LayeredConfig config = *this;
  config.applied_ = nullptr;
  return config;
}

std::vector<Section> LayeredConfig::RoomSections() const {
  std::vector<Section> sections = (applied_ ? applied_ : files_)->sections;
  std::erase_if(sections, IsAboutTheServer);
  std::ranges::stable_sort(sections, {}, [](const Section& section) {
    return section.name == "device" ? 0 : section.name == "output" ? 2 : 1;
  });
  return sections;
}

absl::StatusOr<Config> LayeredConfig::Read() const {
  std::vector<Section> sections = RoomSections();
  std::ranges::copy_if(files_->sections, std::back_inserter(sections), IsAboutTheServer);
  return ReadConfig(sections, types_, StageTypes());
}

std::string LayeredConfig::ContentToSave() const {
  std::string text = fmt::format(
      "# This wins over the configuration file until `blinktrack config reset`.\n"
      "format_version = {}\n",
      kFormatVersion);
  for (const Section& section : RoomSections()) text += "\n" + TomlOf(section);
  return text;
}

}  // namespace blinktrack
