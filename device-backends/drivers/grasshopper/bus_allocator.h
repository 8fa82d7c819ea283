// Shares one FireWire bus's bandwidth among cameras. A live camera's reservation lasts through a
// burst, so actual use is tracked separately. Any thread may call it, and no call waits for room.
#pragma once

#include <map>
#include <mutex>

#include "device-backends/base/status.h"
#include "device-backends/drivers/grasshopper/settings.h"

namespace blinktrack::grasshopper {

class BusAllocator {
 public:
  // Replaces a camera's reservation. If it does not fit, the error lists each camera's bandwidth.
  absl::Status Reserve(const std::string& camera, const Stream& stream);
  void Unreserve(const std::string& camera);

  // False while there is no room. With `in_turn`, also false during another camera's burst readout.
  bool TryUse(const std::string& camera, const Stream& stream, bool in_turn);
  void StopUsing(const std::string& camera);
  // Whether the stream fits once the current turn ends. The error lists each camera's bandwidth.
  absl::Status CheckRoom(const std::string& camera, const Stream& stream) const;

 private:
  using Streams = std::map<std::string, Stream>;

  static absl::Status CheckFits(Streams streams, const std::string& camera, const Stream& stream);

  mutable std::mutex mutex_;
  Streams reserved_;
  Streams in_use_;
  std::string turn_;
};

}  // namespace blinktrack::grasshopper
