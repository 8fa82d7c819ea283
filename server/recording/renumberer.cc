#include "server/recording/renumberer.h"

#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {

void Renumberer::Publish(const Sample& sample) {
  Sample copy = sample;
  Header& header = std::visit([](auto& content) -> Header& { return content.header; }, copy);
  const std::scoped_lock lock(mutex_);
  Run& run = runs_[{std::string(header.source), KindOf(sample)}];
  if (auto* frame = std::get_if<PointerFrame>(&copy)) {
    if (header.sequence == 1 && run.sequence > 0) {
      // By whole cycles, so that a frame keeps its slot.
      run.frame_offset = ((run.frame - frame->frame) / Schedule::kCycle + 1) * Schedule::kCycle;
      run.stroke_offset = run.stroke;
    }
    run.frame = frame->frame += run.frame_offset;
    pointers_.assign(frame->pointers.begin(), frame->pointers.end());
    for (Pointer& pointer : pointers_)
      run.stroke = std::max(run.stroke, pointer.stroke += run.stroke_offset);
    frame->pointers = pointers_;
  }
  header.sequence = ++run.sequence;
  sink_.Publish(copy);
}

}  // namespace blinktrack
