// IIDC cameras on IEEE 1394.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// What a bus can carry in each cycle of 125 µs. A unit is the time of four bytes at 1600 Mbit/s.
inline constexpr int kBusBandwidthUnits = 4915;

constexpr int BandwidthUnits(int packet_bytes, int speed_mbps) {
  return (packet_bytes / 4 + 3) * 1600 / speed_mbps;
}

struct FirewireFrame {
  Time arrival;
  Image image;
};

// An open camera. It belongs to one thread. NotFound from any call means that it was unplugged.
class FirewireCamera {
 public:
  virtual ~FirewireCamera() = default;

  virtual uint64_t guid() const = 0;
  virtual std::string model() const = 0;

  // Offsets count from the command registers' base.
  virtual absl::StatusOr<uint32_t> Read(uint32_t offset) = 0;
  virtual absl::Status Write(uint32_t offset, uint32_t value) = 0;

  // 400 Mbit/s, or 800, which needs 1394b mode.
  virtual absl::Status SetSpeed(int speed_mbps) = 0;
  // The bus's clock, which every camera on it shares.
  virtual absl::StatusOr<uint32_t> ReadCycleTimer() = 0;

  // Reserves a channel and the bandwidth for the camera's present mode, and listens.
  virtual absl::Status StartCapture() = 0;
  // Gives them back, and drops what has not been taken. It may be called at any time.
  virtual void StopCapture() = 0;
  // The oldest frame that waits, valid until the next call, or nothing by the deadline.
  virtual absl::StatusOr<std::optional<FirewireFrame>> NextFrame(Time deadline) = 0;
};

using FirewireOpener = std::function<absl::StatusOr<std::unique_ptr<FirewireCamera>>()>;

// Opens a camera through libdc1394. With no GUID, there must be only one.
FirewireOpener SystemFirewire(std::optional<uint64_t> guid);

absl::Status NoBandwidthError();

}  // namespace blinktrack
