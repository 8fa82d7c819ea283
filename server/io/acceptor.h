// Listens on TCP addresses and socket files, and accepts connections on a thread of its own. It
// keeps accepting after the process has run out of file descriptors, which gRPC's own listener does
// not.
#pragma once

#include <functional>
#include <thread>
#include <vector>

#include "server/io/socket.h"

namespace blinktrack {

class Acceptor {
 public:
  // It is given a listening socket and a new, non-blocking connection, which it must close.
  using Handler = std::function<void(int listener, int connection)>;

  ~Acceptor() { Stop(); }

  // Adds an address. It listens on every address of a name, and for a wildcard on both IPv4 and
  // IPv6. A port of 0 is replaced by the one assigned.
  absl::Status Listen(Address& address);
  void Start(Handler handler);
  // Closes the listening sockets, and removes their files. The handler is not called afterwards.
  void Stop();

 private:
  void Run(const std::stop_token& stop, const Handler& handler) const;

  std::vector<UniqueFd> listeners_;
  EventFd stop_event_;
  std::jthread thread_;
};

}  // namespace blinktrack
