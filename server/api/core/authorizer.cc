#include "server/api/core/authorizer.h"

#include <absl/strings/ascii.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#include <algorithm>
#include <sstream>

#include "server/io/line_reader.h"

namespace blinktrack {
namespace {

constexpr size_t kMinTokenLength = 8;

}  // namespace

absl::StatusOr<Authorizer> Authorizer::For(const ServerConfig& config) {
  Authorizer authorizer;
  if (!config.tokens_file.empty()) RETURN_IF_ERROR(authorizer.AddFile(config.tokens_file));
  for (const auto& [variable, role] : {std::pair("BLINKTRACK_WATCH_TOKEN", Role::kWatch),
                                       {"BLINKTRACK_CONTROL_TOKEN", Role::kControl}}) {
    // NOLINTNEXTLINE(concurrency-mt-unsafe)
    if (const char* token = std::getenv(variable))
      RETURN_IF_ERROR(authorizer.Add(token, role, variable));
  }
  authorizer.may_listen_anywhere_ =
      authorizer.has_tokens() || !config.client_ca.empty() || config.allow_anonymous;
  return authorizer;
}

// No message quotes the file, since any word of it may be a token.
absl::Status Authorizer::AddFile(const std::string& path) {
  ASSIGN_OR_RETURN(const std::string text, ReadTextFile(path));
  std::istringstream lines(text);
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    const std::string place = fmt::format("{}:{}", path, ++number);
    std::string role;
    std::string token;
    std::string rest;
    std::istringstream(line) >> role >> token >> rest;
    absl::AsciiStrToLower(&role);
    if (role.empty() || role.starts_with('#')) continue;
    if ((role != "watch" && role != "control") || (!rest.empty() && !rest.starts_with('#')))
      return Invalid("{}: write watch or control, a blank, and the token.", place);
    RETURN_IF_ERROR(Add(token, role == "watch" ? Role::kWatch : Role::kControl, place));
  }
  return has_tokens()
             ? absl::OkStatus()
             : Invalid("{} holds no token. Write watch or control, a blank, and the token.", path);
}

absl::Status Authorizer::Add(std::string_view token, Role role, const std::string& place) {
  if (token.size() < kMinTokenLength || !std::ranges::all_of(token, absl::ascii_isgraph)) {
    return Invalid(
        "{}: a token is {} or more ASCII characters with no blank. `openssl rand -hex 16` makes "
        "one.",
        place, kMinTokenLength);
  }
  const Digest digest = DigestOf(token);
  const auto duplicate = std::ranges::find(tokens_, digest, &std::pair<Digest, Role>::first);
  if (duplicate != tokens_.end() && duplicate->second != role)
    return Invalid("{}: this token already has the other role. Give each its own.", place);
  tokens_.emplace_back(digest, role);
  return absl::OkStatus();
}

Authorizer::Digest Authorizer::DigestOf(std::string_view token) {
  Digest digest{};
  // Carrying on with a zero digest would make every token match.
  if (EVP_Digest(token.data(), token.size(), digest.data(), nullptr, EVP_sha256(), nullptr) != 1)
    std::abort();
  return digest;
}

absl::Status Authorizer::CheckListening(const Address& address) const {
  if (may_listen_anywhere_ || address.IsLoopback()) return absl::OkStatus();
  return absl::FailedPreconditionError(
      fmt::format("anyone who can reach {} could control the devices and see the cameras. Give "
                  "tokens with --tokens-file or "
                  "BLINKTRACK_CONTROL_TOKEN, or client certificates with --client-ca, or else set "
                  "allow_anonymous.",
                  address.ToString()));
}

absl::Status Authorizer::Admit(std::string_view authorization, Role needed) const {
  if (!has_tokens()) return absl::OkStatus();
  constexpr std::string_view kScheme = "bearer ";
  if (!std::ranges::equal(authorization.substr(0, kScheme.size()), kScheme, {},
                          absl::ascii_tolower))
    return absl::UnauthenticatedError(
        "this server needs a token. Send it as the header \"authorization: Bearer TOKEN\", or set "
        "BLINKTRACK_TOKEN.");
  // Compares with every token in constant time, so that timing leaks nothing.
  const Digest given = DigestOf(authorization.substr(kScheme.size()));
  int known = 0;
  int enough = 0;
  for (const auto& [digest, role] : tokens_) {
    const int same =
        static_cast<int>(CRYPTO_memcmp(digest.data(), given.data(), given.size()) == 0);
    known |= same;
    enough |= same & static_cast<int>(role >= needed);
  }
  if (known == 0) return absl::UnauthenticatedError("the token is not one of this server's.");
  return enough != 0
             ? absl::OkStatus()
             : absl::PermissionDeniedError("this token may only watch. Use a control token.");
}

}  // namespace blinktrack
