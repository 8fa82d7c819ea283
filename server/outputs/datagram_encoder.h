#pragma once

#include <memory>
#include <vector>

#include "blinktrack/v1/samples.pb.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// Turns one source's samples into a protocol's datagrams. It owns no socket or clock.
class DatagramEncoder {
 public:
  using Datagrams = std::vector<Bytes>;

  virtual ~DatagramEncoder() = default;

  virtual Datagrams Encode(const v1::Sample& sample) = 0;
  // Nothing has been sent for a second.
  virtual Datagrams Repeat() { return {}; }
  // The server is stopping.
  virtual Datagrams Close() { return {}; }
};

// TUIO 1.1 cursors, or TUIO 2.0 pointers.
std::unique_ptr<DatagramEncoder> MakeTuioEncoder(bool version_2);
std::unique_ptr<DatagramEncoder> MakeOpentrackEncoder();

}  // namespace blinktrack
