// The transport interface for serial ports: raw, 8N1, with no flow control.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// A port opened exclusively. It belongs to one thread. NotFound from any call means that it was
// unplugged. Pending output is sent before the port closes.
class SerialConnection {
 public:
  virtual ~SerialConnection() = default;

  virtual absl::Status SetBaud(int baud) = 0;
  virtual absl::Status Write(ByteSpan bytes) = 0;
  // All the bytes received, valid until the next call, or none by the deadline. Reads the port at
  // least once, even if the deadline has passed.
  virtual absl::StatusOr<ByteSpan> Read(Time deadline) = 0;
};

using SerialOpener = std::function<absl::StatusOr<std::unique_ptr<SerialConnection>>()>;

// Opens a path such as /dev/ttyUSB0 through Boost.Asio.
SerialOpener SystemSerial(std::string path);

// The time of one byte on the wire, with its start and stop bits.
constexpr Seconds ByteTime(int baud) { return Seconds(10.0 / baud); }

}  // namespace blinktrack
