#include "blinktrack/pointer_events.h"

#include <algorithm>

namespace blinktrack {

bool PointerEventStream::Next(PointerEvent& event) {
  using Outcome = Samples<v1::PointerFrame>::Outcome;
  while (waiting_.empty()) {
    v1::PointerFrame frame;
    const Outcome outcome = frames_.Read(frame);
    if (outcome == Outcome::kSample) {
      Compare(std::exchange(last_[frame.header().source()], frame), frame);
      continue;
    }
    for (const auto& [wall, last] : std::exchange(last_, {})) {
      *frame.mutable_header() = last.header();
      Compare(last, frame);
    }
    if (outcome == Outcome::kEnd && waiting_.empty()) return false;
  }
  event = std::move(waiting_.front());
  waiting_.pop_front();
  return true;
}

void PointerEventStream::Compare(const v1::PointerFrame& before, const v1::PointerFrame& now) {
  using enum PointerEvent::Kind;
  const auto has = [](const v1::PointerFrame& frame, const v1::Pointer& pointer) {
    return std::ranges::count(frame.pointers(), pointer.stroke(), &v1::Pointer::stroke) > 0;
  };
  for (const v1::Pointer& pointer : before.pointers()) {
    if (!has(now, pointer)) waiting_.push_back({kUp, now.header(), pointer});
  }
  for (const v1::Pointer& pointer : now.pointers())
    waiting_.push_back({has(before, pointer) ? kMove : kDown, now.header(), pointer});
}

}  // namespace blinktrack
