// Removes the backward steps from a wire log's times, such as a recording machine's clock being set
// or two logs being joined. Records of different streams may be a little out of order, so a step is
// detected within one stream: one channel of one device.
#pragma once

#include <map>
#include <utility>

#include "device-backends/core/wire.h"

namespace blinktrack {

class LogClock {
 public:
  // Takes a record's logged time, and returns what to add to it.
  Duration OffsetFor(size_t device, Channel channel, Time logged);

  int steps() const { return steps_; }

 private:
  struct Stream {
    Time latest;  // With the offset added.
    Duration interval{};
    Duration offset{};
  };

  std::map<std::pair<size_t, Channel>, Stream> streams_;
  Duration offset_{};  // After the latest step.
  int steps_ = 0;
};

}  // namespace blinktrack
