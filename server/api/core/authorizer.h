// Checks bearer tokens against roles, keeping only their SHA-256 digests. Any thread may call it.
#pragma once

#include <array>
#include <vector>

#include "server/config/config.h"
#include "server/io/address.h"

namespace blinktrack {

// Control includes watching.
enum class Role : uint8_t { kWatch, kControl };

class Authorizer {
 public:
  // Takes the tokens of the configured file and of the environment.
  static absl::StatusOr<Authorizer> For(const ServerConfig& config);

  // Refuses an address at which unauthenticated remote clients would have control.
  absl::Status CheckListening(const Address& address) const;
  // `authorization` is the value of that header, or empty.
  absl::Status Admit(std::string_view authorization, Role needed) const;

  bool has_tokens() const { return !tokens_.empty(); }

 private:
  using Digest = std::array<uint8_t, 32>;

  static Digest DigestOf(std::string_view token);
  absl::Status Add(std::string_view token, Role role, const std::string& place);
  absl::Status AddFile(const std::string& path);

  std::vector<std::pair<Digest, Role>> tokens_;
  bool may_listen_anywhere_ = false;
};

}  // namespace blinktrack
