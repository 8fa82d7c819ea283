// Register-level control of one open Grasshopper, and its share of the bus. The destructor turns
// off transmission, the trigger and hold. Only the driver's thread may call it.
#pragma once

#include <stop_token>

#include "device-backends/core/device.h"
#include "device-backends/drivers/grasshopper/bus_allocator.h"
#include "device-backends/drivers/grasshopper/frame_buffer.h"

namespace blinktrack::grasshopper {

class Camera {
 public:
  Camera(std::string id, std::unique_ptr<FirewireCamera> link,
         std::shared_ptr<BusAllocator> allocator, std::stop_token stop);
  ~Camera();

  // Powers the camera up, stops transmission and hold, and turns on the embedded stamp and counter.
  absl::Status Prepare();
  // Transmission must be off for these two. SetExposure returns the settings really in force.
  absl::Status SetStream(const Stream& stream);
  absl::StatusOr<Values> SetExposure(Values settings);
  absl::Status SetTrigger(uint32_t word);

  // Takes bandwidth and turns transmission on. False means that the bus has no room just now.
  absl::StatusOr<bool> TryStartTransmission(bool in_turn);
  absl::Status StopTransmission();
  // Drops what has been received, and with it any frame that lacks a packet.
  absl::Status Flush();

  // Fires the software trigger. False means that the camera is still busy with the last one.
  absl::StatusOr<bool> Fire();
  // Sleeps briefly between two polls. Cancelled means that the server is stopping.
  absl::Status Pause() const;

  const std::string& id() const { return id_; }
  const Stream& stream() const { return stream_; }
  bool transmitting() const { return transmitting_; }
  bool stopping() const { return stop_.stop_requested(); }
  FirewireCamera& link() { return *link_; }
  FrameBuffer& buffer() { return buffer_; }
  BusAllocator& allocator() { return *allocator_; }

 private:
  absl::Status MakeInput(uint32_t pin);
  absl::Status CheckOffered(const Stream& stream);
  absl::StatusOr<double> SetFeature(Register feature, double value);

  std::string id_;
  std::unique_ptr<FirewireCamera> link_;
  std::shared_ptr<BusAllocator> allocator_;
  std::stop_token stop_;
  FrameBuffer buffer_{*link_};
  Stream stream_{};
  bool transmitting_ = false;
};

}  // namespace blinktrack::grasshopper
