#pragma once

#include "device-backends/transport/firewire.h"

namespace blinktrack::grasshopper {

// The camera's ring of frames. Its register is a status when read and a command when written, so
// what was read is never written back, and hold is never turned on twice, which would send a frame.
class FrameBuffer {
 public:
  struct State {
    bool holding;
    int capacity;
    int count;
  };

  explicit FrameBuffer(FirewireCamera& camera) : camera_(camera) {}

  // FailedPrecondition means that the camera has no such buffer.
  absl::StatusOr<State> Read();
  absl::Status Hold();
  absl::Status Release();
  // While holding, sends one frame and removes this many. With 0 it sends the last one again.
  absl::Status Send(int removed);

 private:
  absl::Status Command(bool hold, int removed);

  FirewireCamera& camera_;
  int capacity_ = 0;
};

}  // namespace blinktrack::grasshopper
