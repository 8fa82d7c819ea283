#include "server/cluster/subjects.h"

#include <absl/strings/ascii.h>
#include <fmt/format.h>

#include <random>

#include "device-backends/base/text.h"

namespace blinktrack::subjects {

std::string Token(std::string_view name) {
  return PercentEncoded(name, [](unsigned char c) {
    return absl::ascii_isalnum(c) || c == '-' || c == '_' || c == '/';
  });
}

std::string ServerIn(std::string_view subject) {
  subject.remove_prefix(subject.find('.') + 1);
  return PercentDecoded(subject.substr(0, subject.find('.')));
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
