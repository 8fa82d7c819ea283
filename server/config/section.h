// A parsed TOML file as plain values, each with its line for error messages.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "server/config/config.h"

namespace blinktrack {

// One table of a configuration file.
struct Section {
  struct Entry {
    std::string key;
    Value value;
    std::string place;  // "file:line".
  };

  std::string name;
  std::string place;
  bool repeatable = false;  // Written [[name]].
  std::vector<Entry> entries;
  std::vector<Section> sections;
  const ConfigText* text = nullptr;  // The file that the section is in.

  // Where a key is, or else where the section starts.
  const std::string& PlaceOf(std::string_view key) const;
  const Entry* Find(std::string_view key) const;
  const Section* FindTable(std::string_view key) const;

  // Checks the entries against the table, and adds its defaults. Only `nested` may be subsections.
  absl::StatusOr<Values> Read(const SettingsTable& table, std::string_view noun,
                              const std::vector<std::string>& nested = {}) const;
  // Like Read, with further keys of text or paths, which it stores if they are given.
  using Targets = std::map<std::string, std::string*>;
  absl::StatusOr<Values> ReadInto(SettingsTable table, const Targets& texts,
                                  const Targets& paths) const;

  // A path is relative to the configuration file, or with ~/ to the home folder.
  std::filesystem::path PathOf(const std::string& path) const;
  // Reads the file that a key names.
  absl::StatusOr<ConfigText> ReadFile(std::string_view key, const std::string& path) const;

  // The section's `id`, which is required.
  absl::StatusOr<std::string> Id() const;
};

absl::StatusOr<Section> ParseToml(const ConfigText& text);

}  // namespace blinktrack
