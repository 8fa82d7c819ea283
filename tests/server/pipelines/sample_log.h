// A SampleSink for tests, which stores samples with copies of the lists that they point to.
#pragma once

#include <memory>
#include <vector>

#include "server/pipelines/core/samples.h"

namespace blinktrack::test {

class SampleLog : public SampleSink {
 public:
  void Publish(const Sample& sample) override {
    std::visit([this](const auto& content) { Keep(content); }, sample);
  }

  std::vector<PointerFrame> pointers;
  std::vector<BlobFrame> blobs;
  std::vector<LedFrame> leds;
  std::vector<Pose> poses;

 private:
  template <typename Item>
  std::span<const Item> Copy(std::span<const Item> items) {
    auto copy = std::make_shared<std::vector<Item>>(items.begin(), items.end());
    lists_.push_back(copy);
    return *copy;
  }

  void Keep(PointerFrame frame) {
    frame.pointers = Copy(frame.pointers);
    pointers.push_back(frame);
  }
  void Keep(BlobFrame frame) {
    frame.blobs = Copy(frame.blobs);
    blobs.push_back(frame);
  }
  void Keep(LedFrame frame) {
    frame.leds = Copy(frame.leds);
    leds.push_back(frame);
  }
  void Keep(const Pose& pose) { poses.push_back(pose); }
  void Keep(const Picture& /*picture*/) {}
  void Keep(const Readings& /*readings*/) {}

  std::vector<std::shared_ptr<void>> lists_;
};

}  // namespace blinktrack::test
