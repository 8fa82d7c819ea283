// Controls the Grasshopper's on-board ring of frames. The register reads as a status and is written
// as a command, so a value read is never written back. Turning hold on twice would send a frame.
#pragma once

#include "device-backends/transport/firewire.h"

namespace blinktrack::grasshopper {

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
  // While holding, removes `removed` frames and sends the last of them. 0 resends the last frame.
  absl::Status Send(int removed);

 private:
  absl::Status Command(bool hold, int removed);

  FirewireCamera& camera_;
  int capacity_ = 0;
};

}  // namespace blinktrack::grasshopper
