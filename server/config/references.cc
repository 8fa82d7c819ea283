#include "server/config/references.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"
#include "server/config/calibration_files.h"
#include "server/io/address.h"

namespace blinktrack {
namespace {

constexpr std::string_view kHidden = "***";

std::string TextAt(const Section& section, std::string_view key) {
  const Section::Entry* entry = section.Find(key);
  return entry != nullptr && entry->value.is_text() ? entry->value.text() : "";
}

void AddDeviceReferences(const Section& section, const DeviceType& type,
                         std::vector<Reference>& references) {
  const Section::Entry* emulated = section.Find("emulated");
  if (emulated != nullptr && emulated->value == Value(true)) return;
  for (const Setting& row : type.keys.rows) {
    const Section::Entry* entry = section.Find(row.name);
    const Value& value = entry != nullptr ? entry->value : row.initial;
    if (!value.is_text() || row.is_label || IsCalibrationKey(row.name) ||
        std::ranges::count(row.choices, value.text()) > 0)
      continue;
    const bool is_file = row.is_path && value.text().find("://") == std::string::npos;
    references.push_back({type.name + " " + row.name,
                          is_file ? section.PathOf(value.text()).string() : value.text(),
                          section.PlaceOf(row.name)});
  }
}

// Only a device's `source` can be a URL.
bool MayHoldSecrets(const Section& section, const Section::Entry& entry) {
  return section.name == "device" && entry.key == "source" && entry.value.is_text();
}

}  // namespace

std::vector<Reference> ReferencesOf(std::span<const Section> sections,
                                    std::span<const DeviceType> types) {
  std::vector<Reference> references;
  for (const Section& section : sections) {
    const std::string type_name = TextAt(section, "type");
    if (const auto type = std::ranges::find(types, type_name, &DeviceType::name);
        section.name == "device" && type != types.end())
      AddDeviceReferences(section, *type, references);
    for (const auto& [key, value, place] : section.entries) {
      if (!value.is_text()) continue;
      if (IsCalibrationKey(key) && !section.text->built_in.contains(value.text()))
        references.push_back({key, section.PathOf(value.text()), place});
      if (section.name != "output" || (key != "to" && key != "listen")) continue;
      if (const absl::StatusOr<Address> address = Address::Parse(value.text());
          address.ok() && !address->IsLoopback())
        references.push_back({fmt::format("{} {}", type_name, key), value.text(), place});
    }
  }
  return references;
}

std::vector<Reference> ReferencesTo(const FoundDevice& found, const DeviceType& type) {
  std::vector<Reference> references;
  for (const auto& [key, value] : found.keys) {
    const std::string use = fmt::format("{} {}", type.name, key);
    if (value.is_text()) references.push_back({use, value.text()});
    for (const std::string& alias : found.aliases) references.push_back({use, alias});
  }
  return references;
}

std::string WithoutSecrets(const std::string& url) {
  std::string text = url;
  // A mistyped URL is taken for a path, so this does not depend on the scheme.
  if (const size_t at = text.rfind('@'); at != std::string::npos && text.find(':') < at) {
    const size_t scheme_end = text.find("://");
    const size_t user = scheme_end < at ? scheme_end + 3 : 0;
    const size_t colon = text.find(':', user);
    const size_t secret = colon < at ? colon + 1 : user;
    text.replace(secret, at - secret, kHidden);
  }
  for (size_t equals = text.find('='); equals != std::string::npos;
       equals = text.find('=', equals + 1)) {
    const size_t start = equals == 0 ? 0 : text.find_last_of("/?&;=", equals - 1) + 1;
    const std::string name = absl::AsciiStrToLower(text.substr(start, equals - start));
    if (std::ranges::any_of(std::array{"pas", "pw", "token", "key", "secret", "auth"},
                            [&](const char* word) { return name.find(word) != std::string::npos; }))
      text.replace(equals + 1, std::min(text.find('&', equals), text.size()) - equals - 1, kHidden);
  }
  return text;
}

void HideSecrets(Section& section) {
  for (Section::Entry& entry : section.entries) {
    if (MayHoldSecrets(section, entry)) entry.value = WithoutSecrets(entry.value.text());
  }
}

absl::Status RestoreSecrets(std::span<Section> sections, std::span<const Section> known) {
  for (Section& section : sections) {
    for (Section::Entry& entry : section.entries) {
      if (!MayHoldSecrets(section, entry) ||
          entry.value.text().find(kHidden) == std::string::npos ||
          WithoutSecrets(entry.value.text()) != entry.value.text())
        continue;
      // Two URLs may differ only in their passwords, so the device with the same ID comes first.
      const Section* match = nullptr;
      for (const Section& other : known) {
        if (other.name == section.name &&
            WithoutSecrets(TextAt(other, entry.key)) == entry.value.text() &&
            (match == nullptr || TextAt(other, "id") == TextAt(section, "id")))
          match = &other;
      }
      if (match == nullptr)
        return Invalid(
            "{}: this URL's password is hidden, and no device has the URL now. Write the password "
            "in place of {}.",
            entry.place, kHidden);
      entry.value = TextAt(*match, entry.key);
    }
  }
  return absl::OkStatus();
}

}  // namespace blinktrack
