// The transport interface for IIDC cameras on IEEE 1394 (FireWire).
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
  // Reads the bus's cycle timer, which every camera on the bus shares.
  virtual absl::StatusOr<uint32_t> ReadCycleTimer() = 0;

  // Reserves an isochronous channel and the bandwidth for the current mode, and starts receiving.
  virtual absl::Status StartCapture() = 0;
  // Releases the channel and the bandwidth, and drops unread frames. Safe to call at any time.
  virtual void StopCapture() = 0;
  // The oldest queued frame, valid until the next call, or nothing by the deadline.
  virtual absl::StatusOr<std::optional<FirewireFrame>> NextFrame(Time deadline) = 0;
};

using FirewireOpener = std::function<absl::StatusOr<std::unique_ptr<FirewireCamera>>()>;

// Opens a camera through libdc1394. With no GUID, there must be only one.
FirewireOpener SystemFirewire(std::optional<uint64_t> guid);

absl::Status NoBandwidthError();

}  // namespace blinktrack
