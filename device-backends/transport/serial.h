// Serial ports: raw, 8N1, with no flow control.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// An open port, which nobody else can open. It belongs to one thread. NotFound from any call means
// that it was unplugged. What was written is sent before it closes.
class SerialConnection {
 public:
  virtual ~SerialConnection() = default;

  virtual absl::Status SetBaud(int baud) = 0;
  virtual absl::Status Write(ByteSpan bytes) = 0;
  // All that has come, valid until the next call, or no bytes by the deadline. It looks at the port
  // even if the deadline has passed.
  virtual absl::StatusOr<ByteSpan> Read(Time deadline) = 0;
};

using SerialOpener = std::function<absl::StatusOr<std::unique_ptr<SerialConnection>>()>;

// Opens a path such as /dev/ttyUSB0 through Boost.Asio.
SerialOpener SystemSerial(std::string path);

// With its start and stop bits.
constexpr Seconds ByteTime(int baud) { return Seconds(10.0 / baud); }

}  // namespace blinktrack
