// Turns pointer frames into down, move and up events.
#pragma once

#include <map>

#include "blinktrack/samples.h"

namespace blinktrack {

struct PointerEvent {
  enum class Kind : uint8_t { kDown, kMove, kUp };

  Kind kind = Kind::kDown;
  v1::Header header;    // Its source is the wall.
  v1::Pointer pointer;  // For kUp, where it last was.
};

// Every kDown is followed by a kUp, even when samples are skipped or the connection is lost. It
// belongs to one thread.
class PointerEventStream {
 public:
  explicit PointerEventStream(Samples<v1::PointerFrame> frames) : frames_(std::move(frames)) {}

  auto begin() { return StreamIterator<PointerEventStream, PointerEvent>(*this); }
  std::default_sentinel_t end() { return {}; }

  // Waits for the next, and returns false at the end.
  bool Next(PointerEvent& event);

 private:
  void Compare(const v1::PointerFrame& before, const v1::PointerFrame& now);

  Samples<v1::PointerFrame> frames_;
  std::map<std::string, v1::PointerFrame> last_;  // By wall.
  std::deque<PointerEvent> waiting_;
};

}  // namespace blinktrack
