#include "server/hub/renumberer.h"

#include <algorithm>

namespace blinktrack {
namespace {

// A blink schedule repeats after this many frames, so an offset of a multiple keeps every slot.
constexpr int64_t kScheduleCycleFrames = 256;

}  // namespace

Sample Renumberer::Renumbered(Sample sample) {
  Header& header = std::visit([](auto& content) -> Header& { return content.header; }, sample);
  const bool restarted = header.sequence == 1 && last_.sequence > 0;
  if (restarted) sequence_offset_ = last_.sequence;
  header.sequence += sequence_offset_;
  header.capture_time = std::max(header.capture_time, last_.capture_time);
  header.receive_time = std::max(header.receive_time, last_.receive_time);
  last_ = header;
  if (auto* frame = std::get_if<PointerFrame>(&sample)) Renumber(*frame, restarted);
  return sample;
}

void Renumberer::Renumber(PointerFrame& frame, bool restarted) {
  if (restarted) {
    frame_offset_ = ((frame_ - frame.frame) / kScheduleCycleFrames + 1) * kScheduleCycleFrames;
    stroke_offset_ = stroke_;
  }
  frame_ = frame.frame += frame_offset_;
  pointers_.assign(frame.pointers.begin(), frame.pointers.end());
  for (Pointer& pointer : pointers_) stroke_ = std::max(stroke_, pointer.stroke += stroke_offset_);
  frame.pointers = pointers_;
}

}  // namespace blinktrack
