// Who may use the server, and how they connect. A reload replaces it as a whole.
#pragma once

#include <string>
#include <vector>

#include "device-backends/base/atomic_shared_ptr.h"
#include "server/api/core/authorizer.h"
#include "server/api/core/tls.h"

namespace blinktrack {

struct Access {
  Authorizer authorizer;
  Tls tls;
  // The host names that HTTP accepts, besides IP addresses and the machine's own name.
  std::vector<std::string> http_hosts;
  bool allow_anonymous = false;
  // The other sites whose pages may call, as browsers write them in Origin.
  std::vector<std::string> http_origins;
};

using CurrentAccess = AtomicSharedPtr<const Access>;

}  // namespace blinktrack
