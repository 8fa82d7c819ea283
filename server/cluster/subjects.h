// The broker's subjects, as docs/protocols/cluster-protocol.md lists them.
#pragma once

#include <string>
#include <string_view>

#include "server/pipelines/core/samples.h"

namespace blinktrack::subjects {

inline constexpr const char* kRollCall = "blinktrack.roll-call";
inline constexpr const char* kEveryStatus = "blinktrack.*.status";
inline constexpr const char* kEverySample = "blinktrack.*.samples.>";

// Percent-encodes a name, so that it is a single subject token.
std::string Token(std::string_view name);

// The name in the second token, which is the server's.
std::string ServerIn(std::string_view subject);

std::string Status(std::string_view server);
std::string Clock(std::string_view server);
std::string Calls(std::string_view server);
std::string Samples(std::string_view server, const Topic& topic);
// Matches the camera's blobs from any server.
std::string BlobsOf(std::string_view camera);

// Returns a random prefix for reply subjects, unique to this process.
std::string NewInbox();

}  // namespace blinktrack::subjects
