#include "device-backends/drivers/grasshopper/frame_buffer.h"

#include "device-backends/drivers/grasshopper/protocol.h"

namespace blinktrack::grasshopper {

absl::StatusOr<FrameBuffer::State> FrameBuffer::Read() {
  ASSIGN_OR_RETURN(const uint32_t word, camera_.Read(kFrameBuffer));
  if ((word & kTopBit) == 0)
    return absl::FailedPreconditionError(
        "the camera has no frame buffer at 12E8h. Is it a Grasshopper?");
  capacity_ = static_cast<int>(word >> 8 & 0xff);
  return State{
      .holding = (word & kOn) != 0, .capacity = capacity_, .count = static_cast<int>(word & 0xff)};
}

absl::Status FrameBuffer::Hold() {
  ASSIGN_OR_RETURN(const State state, Read());
  return state.holding ? absl::OkStatus() : Command(/*hold=*/true, 0);
}

absl::Status FrameBuffer::Release() { return Command(/*hold=*/false, 0); }

absl::Status FrameBuffer::Send(int removed) { return Command(/*hold=*/true, removed); }

absl::Status FrameBuffer::Command(bool hold, int removed) {
  return camera_.Write(kFrameBuffer, kTopBit | (hold ? kOn : 0) | capacity_ << 8 | removed);
}

}  // namespace blinktrack::grasshopper
