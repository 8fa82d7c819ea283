#include "server/api/http/tickets.h"

#include <fmt/format.h>
#include <openssl/rand.h>

#include <algorithm>
#include <array>

namespace blinktrack {

absl::StatusOr<std::string> Tickets::Issue(const std::string& token, Time now) {
  DropExpired(now);
  const size_t held =
      std::ranges::count_if(unused_, [&](const auto& each) { return each.second.token == token; });
  if (held >= kMaxUnused)
    return absl::ResourceExhaustedError(
        fmt::format("{} tickets are unused, which is the limit. Each expires after {} s.",
                    kMaxUnused, kLifetime.count()));
  std::array<uint8_t, 16> random{};
  if (RAND_bytes(random.data(), random.size()) != 1)
    return absl::InternalError("the system gives no random numbers.");
  std::string ticket = fmt::format("{:02x}", fmt::join(random, ""));
  unused_[ticket] = {token, now + kLifetime};
  return ticket;
}

absl::StatusOr<std::string> Tickets::Redeem(const std::string& ticket, Time now) {
  DropExpired(now);
  const auto found = unused_.extract(ticket);
  if (found.empty())
    return absl::UnauthenticatedError(
        "the ticket is unknown, used or expired. POST to /ticket with the token for another.");
  return "Bearer " + found.mapped().token;
}

void Tickets::DropExpired(Time now) {
  std::erase_if(unused_, [now](const auto& each) { return each.second.expiry <= now; });
}

}  // namespace blinktrack
