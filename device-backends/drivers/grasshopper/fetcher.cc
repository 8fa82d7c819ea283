#include "device-backends/drivers/grasshopper/fetcher.h"

#include <algorithm>

namespace blinktrack::grasshopper {

using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)

Frame Frame::CopyOf(const FirewireFrame& received, Embedded embedded) {
  const Image& image = received.image;
  return {received.arrival, embedded, image.width, Bytes(image.pixels, image.row(image.height))};
}

Duration Fetcher::FrameTimeout(const Stream& stream) {
  return stream.transfer_time() * 5 / 4 + 30ms;
}

absl::StatusOr<std::optional<Frame>> Fetcher::Next(std::optional<uint32_t> expected) {
  ASSIGN_OR_RETURN(const FrameBuffer::State before, camera_.buffer().Read());
  if (before.count == 0) return std::nullopt;
  // A write that seems to have failed may have got through, and only the count can tell.
  for (int attempt = 0; !camera_.buffer().Send(1).ok(); ++attempt) {
    ASSIGN_OR_RETURN(const FrameBuffer::State after, camera_.buffer().Read());
    if (after.count < before.count) break;
    if (attempt == max_resends_)
      return absl::UnavailableError("the camera takes no commands. Check the cable.");
  }
  ASSIGN_OR_RETURN(std::optional<Frame> frame, Receive());
  if (frame && !verify_ && frame->embedded.counter == expected.value_or(frame->embedded.counter))
    return frame;
  return Refetch(expected, std::move(frame));
}

absl::StatusOr<std::optional<Frame>> Fetcher::Refetch(std::optional<uint32_t> expected,
                                                      std::optional<Frame> copy) {
  for (int attempt = verify_ ? -1 : 0; attempt < max_resends_; ++attempt) {
    // A resend is idempotent, so a failed write is only a failed attempt.
    camera_.buffer().Send(0).IgnoreError();
    if (attempt >= 0 || !copy) ++resends_;
    ASSIGN_OR_RETURN(std::optional<Frame> frame, Receive());
    if (!frame) continue;
    const uint32_t counter = frame->embedded.counter;
    const bool same = copy && copy->embedded.counter == counter;
    if (verify_ ? same && copy->pixels == frame->pixels
                : same || counter == expected.value_or(counter))
      return frame;
    copy = std::move(frame);
  }
  return std::nullopt;
}

absl::StatusOr<std::optional<Frame>> Fetcher::Receive() {
  const Time deadline = Now() + FrameTimeout(camera_.stream());
  for (bool late = false; !late;) {
    if (camera_.stopping()) return absl::CancelledError("the server is stopping.");
    late = Now() >= deadline;
    ASSIGN_OR_RETURN(const std::optional<FirewireFrame> received,
                     camera_.link().NextFrame(std::min(deadline, Now() + 50ms)));
    if (!received) continue;
    if (const std::optional<Embedded> embedded = EmbeddedIn(received->image))
      return Frame::CopyOf(*received, *embedded);
    break;
  }
  // Drop the partial frame, which the next frame's first packets would complete undetected.
  RETURN_IF_ERROR(camera_.Flush());
  return std::nullopt;
}

}  // namespace blinktrack::grasshopper
