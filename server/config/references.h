// What a configuration reaches outside the server: device nodes, files, URLs and addresses. A
// client may configure only some of these, and sees none of their passwords.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "server/config/section.h"

namespace blinktrack {

struct Reference {
  std::string use;     // The section's type and key, such as "v4l2 port".
  std::string target;  // A relative path has been resolved.
  std::string place;

  bool operator==(const Reference& other) const {
    return use == other.use && target == other.target;
  }
};

// Leaves out what is always harmless: an emulated device's hardware, and outputs on loopback. It
// reads no file, and passes over keys of the wrong type, which ReadConfig refuses.
std::vector<Reference> ReferencesOf(std::span<const Section> sections,
                                    std::span<const DeviceType> types);

// The ways in which a device of this type could name the hardware.
std::vector<Reference> ReferencesTo(const FoundDevice& found, const DeviceType& type);

// Replaces a URL's password, and any parameter that is named like a secret, by ***.
std::string WithoutSecrets(const std::string& url);

void HideSecrets(Section& section);
// Gives each URL that has hidden secrets the value that it has in `known`.
absl::Status RestoreSecrets(std::span<Section> sections, std::span<const Section> known);

}  // namespace blinktrack
