// Encodes one source's samples as a UDP protocol's datagrams. An encoder owns no socket or clock.
#pragma once

#include <memory>
#include <vector>

#include "blinktrack/v1/samples.pb.h"
#include "device-backends/base/value.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

class DatagramEncoder {
 public:
  using Datagrams = std::vector<Bytes>;

  virtual ~DatagramEncoder() = default;

  virtual Datagrams Encode(const v1::Sample& sample) = 0;
  // Called when nothing has been sent for a second.
  virtual Datagrams Repeat() { return {}; }
  // Called when the server is stopping.
  virtual Datagrams Close() { return {}; }
};

// TUIO 1.1 cursors, or TUIO 2.0 pointers.
std::unique_ptr<DatagramEncoder> MakeTuioEncoder(const Values& keys);
std::unique_ptr<DatagramEncoder> MakeOpentrackEncoder(const Values& keys);

}  // namespace blinktrack
