#include "device-backends/core/frame_decoder.h"

namespace blinktrack {
namespace {

class FrameDecoder : public Decoder {
 public:
  void Configure(const Values& /*settings*/) override {}

  void Decode(const WireRecord& record, Observer& observer) override {
    if (record.channel != Channel::kFrame) return;
    if (record.image.pixels == nullptr) {
      ++damaged_frames_;
      return;
    }
    observer.OnImage(
        {.timing = {.arrival = record.time, .counter_bits = 0, .exposed = record.stamp},
         .image = record.image});
  }

  ErrorCounts errors() const override { return {{"damaged_frames", damaged_frames_}}; }

 private:
  uint64_t damaged_frames_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> MakeFrameDecoder() { return std::make_unique<FrameDecoder>(); }

}  // namespace blinktrack
