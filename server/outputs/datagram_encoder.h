// Encodes samples as a UDP protocol's datagrams. An encoder owns no socket or clock.
#pragma once

#include <memory>
#include <vector>

#include <functional>
#include "blinktrack/v1/samples.pb.h"
#include "device-backends/base/value.h"
#include "device-backends/core/wire.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

class DatagramEncoder {
 public:
  using Datagrams = std::vector<Bytes>;

  virtual ~DatagramEncoder() = default;

  virtual Datagrams Encode(const v1::Sample& sample) = 0;
  // Called when nothing has been sent for a second.
  virtual Datagrams Repeat() { return {}; }
  // Called when the output stops, with the server or in a reload.
  virtual Datagrams Close() { return {}; }
};

struct EncoderContext {
  Values keys;
  std::vector<std::string> sources;  // Empty for all.
  // Whether a camera watches this source, which will then have a position.
  std::function<bool(const std::string&)> has_camera;
};

// TUIO 1.1 cursors, or TUIO 2.0 pointers.
std::unique_ptr<DatagramEncoder> MakeTuioEncoder(const EncoderContext& context);
std::unique_ptr<DatagramEncoder> MakeOpentrackEncoder(const EncoderContext& context);
std::unique_ptr<DatagramEncoder> MakeOscEncoder(const EncoderContext& context);
std::unique_ptr<DatagramEncoder> MakeDtrackEncoder(const EncoderContext& context);

}  // namespace blinktrack
