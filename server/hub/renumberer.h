// Keeps sequence, frame and stroke numbers rising when a looping replay restarts the pipelines. Any
// thread may call it.
#pragma once

#include <map>
#include <mutex>

#include "server/pipelines/core/samples.h"

namespace blinktrack {

class Renumberer : public SampleSink {
 public:
  explicit Renumberer(SampleSink& sink) : sink_(sink) {}

  void Publish(const Sample& sample) override;

 private:
  struct Numbering {
    uint64_t sequence = 0;
    int64_t frame = 0;
    int64_t frame_offset = 0;
    uint64_t stroke = 0;
    uint64_t stroke_offset = 0;
  };

  SampleSink& sink_;
  std::mutex mutex_;
  std::map<std::pair<std::string, SampleKind>, Numbering> numberings_;
  std::vector<Pointer> pointers_;
};

}  // namespace blinktrack
