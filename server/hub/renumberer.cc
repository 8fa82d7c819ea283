#include "server/recording/renumberer.h"

#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {

void Renumberer::Publish(const Sample& sample) {
  Sample copy = sample;
  Header& header = std::visit([](auto& content) -> Header& { return content.header; }, copy);
  const std::scoped_lock lock(mutex_);
  Numbering& numbering = numberings_[{std::string(header.source), KindOf(sample)}];
  if (auto* frame = std::get_if<PointerFrame>(&copy)) {
    if (header.sequence == 1 && numbering.sequence > 0) {
      // The offset is a whole number of cycles, so that a frame keeps its slot.
      numbering.frame_offset =
          ((numbering.frame - frame->frame) / Schedule::kCycle + 1) * Schedule::kCycle;
      numbering.stroke_offset = numbering.stroke;
    }
    numbering.frame = frame->frame += numbering.frame_offset;
    pointers_.assign(frame->pointers.begin(), frame->pointers.end());
    for (Pointer& pointer : pointers_)
      numbering.stroke = std::max(numbering.stroke, pointer.stroke += numbering.stroke_offset);
    frame->pointers = pointers_;
  }
  header.sequence = ++numbering.sequence;
  sink_.Publish(copy);
}

}  // namespace blinktrack
