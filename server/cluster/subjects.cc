#include "server/cluster/subjects.h"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <charconv>
#include <random>

namespace blinktrack::subjects {

std::string Token(std::string_view name) {
  std::string token;
  for (const char character : name) {
    const bool plain =
        absl::ascii_isalnum(character) || character == '-' || character == '_' || character == '/';
    token +=
        plain ? std::string(1, character) : fmt::format("%{:02X}", static_cast<uint8_t>(character));
  }
  return token;
}

std::string ServerIn(std::string_view subject) {
  subject.remove_prefix(subject.find('.') + 1);
  std::string name;
  for (std::string_view token = subject.substr(0, subject.find('.')); !token.empty();) {
    auto byte = static_cast<uint8_t>(token[0]);
    const std::string_view escape = token.substr(0, byte == '%' ? 3 : 1);
    std::from_chars(std::next(escape.begin()), escape.end(), byte, 16);
    name += static_cast<char>(byte);
    token.remove_prefix(escape.size());
  }
  return name;
}

std::string Status(std::string_view server) {
  return fmt::format("blinktrack.{}.status", Token(server));
}
std::string Clock(std::string_view server) {
  return fmt::format("blinktrack.{}.clock", Token(server));
}
std::string Calls(std::string_view server) {
  return fmt::format("blinktrack.{}.calls", Token(server));
}

std::string Samples(std::string_view server, const Topic& topic) {
  return fmt::format("blinktrack.{}.samples.{}.{}", Token(server), NameOf(topic.kind),
                     Token(topic.source));
}

std::string BlobsOf(std::string_view camera) {
  return "blinktrack.*.samples.blobs." + Token(camera);
}

std::string NewInbox() {
  std::random_device random;
  return fmt::format("_INBOX_blinktrack-{:08x}{:08x}", random(), random());
}

}  // namespace blinktrack::subjects
