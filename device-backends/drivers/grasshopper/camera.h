#pragma once

#include <stop_token>

#include "device-backends/core/device.h"
#include "device-backends/drivers/grasshopper/bus_allocator.h"
#include "device-backends/drivers/grasshopper/frame_buffer.h"

namespace blinktrack::grasshopper {

// One open camera and its share of the bus. It leaves the camera quiet, free-running and not
// holding. It belongs to one thread.
class Camera {
 public:
  Camera(std::string id, std::unique_ptr<FirewireCamera> link,
         std::shared_ptr<BusAllocator> allocator, std::stop_token stop);
  ~Camera();

  // Wakes it, whatever another program left, and has it stamp its frames.
  absl::Status Prepare();
  // Both need it not to be listening. The second returns the settings really in force.
  absl::Status SetStream(const Stream& stream);
  absl::StatusOr<Values> SetExposure(Values settings);
  absl::Status SetTrigger(uint32_t word);

  // Takes bandwidth and turns transmission on. False means that the bus has no room just now.
  absl::StatusOr<bool> TryListen(bool in_turn);
  absl::Status StopListening();
  // Drops what has been received, and with it any frame that lacks a packet.
  absl::Status Flush();

  // False if it is still busy with the last one.
  absl::StatusOr<bool> Fire();
  // A short pause between two looks at something. Cancelled means that the server is stopping.
  absl::Status Pause() const;

  const std::string& id() const { return id_; }
  const Stream& stream() const { return stream_; }
  bool listening() const { return listening_; }
  bool stopping() const { return stop_.stop_requested(); }
  FirewireCamera& link() { return *link_; }
  FrameBuffer& buffer() { return buffer_; }
  BusAllocator& allocator() { return *allocator_; }

 private:
  absl::Status CheckOffered(const Stream& stream);
  absl::StatusOr<double> SetFeature(Register feature, double value);

  std::string id_;
  std::unique_ptr<FirewireCamera> link_;
  std::shared_ptr<BusAllocator> allocator_;
  std::stop_token stop_;
  FrameBuffer buffer_{*link_};
  Stream stream_{};
  bool listening_ = false;
};

}  // namespace blinktrack::grasshopper
