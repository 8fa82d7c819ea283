// Receives every input of a room's decoders and pipelines, in order to record it. It is called on
// the devices' threads, under the room's locks, and must not block.
#pragma once

#include <string>

#include "device-backends/base/value.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

class RecordSink {
 public:
  virtual ~RecordSink() = default;
  virtual void OnRecord(const std::string& source, const WireRecord& record) = 0;
  // For the channels that hold JSON.
  virtual void OnValues(const std::string& source, Channel channel, const Values& values) = 0;
};

}  // namespace blinktrack
