// Keeps one topic's sequence, frame and stroke numbers and its times rising when its pipeline is
// replaced, as by a reload or a looping replay. One thread at a time calls it.
#pragma once

#include <vector>

#include "server/pipelines/core/samples.h"

namespace blinktrack {

class Renumberer {
 public:
  // The result is valid until the next call, and for as long as `sample` is.
  Sample Renumbered(Sample sample);

 private:
  void Renumber(PointerFrame& frame, bool restarted);

  Header last_;
  uint64_t sequence_offset_ = 0;
  int64_t frame_ = 0;
  int64_t frame_offset_ = 0;
  uint64_t stroke_ = 0;
  uint64_t stroke_offset_ = 0;
  std::vector<Pointer> pointers_;
};

}  // namespace blinktrack
