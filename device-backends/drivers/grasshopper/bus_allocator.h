#pragma once

#include <map>
#include <mutex>

#include "device-backends/base/status.h"
#include "device-backends/drivers/grasshopper/settings.h"

namespace blinktrack::grasshopper {

// Who has how much of one bus. A live camera has a booking, which lasts through a burst; what is in
// use at any moment may be other. Any thread may call it, and no call waits.
class BusAllocator {
 public:
  // Replaces a camera's booking, or refuses with the arithmetic.
  absl::Status Book(const std::string& camera, const Stream& stream);
  void Unbook(const std::string& camera);

  // False while there is no room. In turn, it is also false while another camera has its turn.
  bool TryUse(const std::string& camera, const Stream& stream, bool in_turn);
  void StopUsing(const std::string& camera);
  // Whether a turn could begin now, with the arithmetic if not.
  absl::Status CheckRoom(const std::string& camera, const Stream& stream) const;

 private:
  using Streams = std::map<std::string, Stream>;

  static absl::Status CheckFits(Streams streams, const std::string& camera, const Stream& stream);

  mutable std::mutex mutex_;
  Streams booked_;
  Streams in_use_;
  std::string turn_;
};

}  // namespace blinktrack::grasshopper
