#include "server/io/address.h"

#include <arpa/inet.h>

#include <charconv>
#include <sstream>

#include "device-backends/base/text.h"
#include "server/io/unix_socket.h"

namespace blinktrack {

absl::StatusOr<Address> Address::Parse(const std::string& text) {
  const size_t colon = text.rfind(':');
  const char* end = text.data() + text.size();
  if (colon != std::string::npos && colon > 0) {
    Address address = {text.substr(0, colon)};
    const bool bracketed = address.host.starts_with('[') && address.host.ends_with(']');
    if (bracketed) address.host = address.host.substr(1, address.host.size() - 2);
    const auto parsed = std::from_chars(text.data() + colon + 1, end, address.port);
    if (parsed.ec == std::errc() && parsed.ptr == end &&
        bracketed == (address.host.find(':') != std::string::npos))
      return address;
  }
  return Invalid("{} is not an address. Write HOST:PORT, with a port from 0 to 65535.",
                 Quoted(text));
}

absl::StatusOr<std::vector<Address>> Address::ParseList(const std::string& text) {
  constexpr std::string_view kUnixScheme = "unix:";
  constexpr size_t kMaxAddresses = 8;
  std::vector<Address> addresses;
  std::istringstream items(text + ",");
  for (std::string item; std::getline(items >> std::ws, item, ',');) {
    if (addresses.size() == kMaxAddresses)
      return Invalid("give at most {} addresses.", kMaxAddresses);
    Address& address = addresses.emplace_back();
    if (!item.starts_with(kUnixScheme)) {
      ASSIGN_OR_RETURN(address, Parse(item));
      continue;
    }
    // gRPC's clients also write it as unix:///PATH.
    address.socket_file = item.substr(kUnixScheme.size() + (item.starts_with("unix:///") ? 2 : 0));
    RETURN_IF_ERROR(CheckSocketPath(address.socket_file));
  }
  return addresses;
}

std::string Address::ToString() const {
  if (!socket_file.empty()) return "unix:" + socket_file;
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

bool Address::IsLoopback() const {
  in_addr ipv4{};
  in6_addr ipv6{};
  if (inet_pton(AF_INET, host.c_str(), &ipv4) == 1) return ntohl(ipv4.s_addr) >> 24 == 127;
  if (inet_pton(AF_INET6, host.c_str(), &ipv6) == 1) return IN6_IS_ADDR_LOOPBACK(&ipv6);
  return host == "localhost" || !socket_file.empty();
}

}  // namespace blinktrack
