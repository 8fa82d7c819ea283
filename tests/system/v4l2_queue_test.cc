// Tests which of its queued frames the real V4L2 code takes.
#include <gmock/gmock.h>

#include <mutex>

#include "tests/support/umockdev/uvcvideo.h"

namespace blinktrack::test {
namespace {

constexpr uint8_t kDamaged = 15;

// Each frame is one byte, its number, except that the damaged one is empty.
class QueuedFrames : public UvcPeripheral {
 public:
  void Add(std::initializer_list<uint8_t> numbers) {
    const std::scoped_lock lock(mutex_);
    waiting_.insert(waiting_.end(), numbers);
  }

  UvcFormat SetFormat(const UvcFormat& wanted) override { return wanted; }
  void SetStreaming(bool /*streaming*/, Time /*now*/) override {}
  Time NextFrame(Time now) const override { return now; }

  std::optional<UvcFrame> TakeFrame(Time now) override {
    const std::scoped_lock lock(mutex_);
    if (waiting_.empty()) return std::nullopt;
    const uint64_t lost = waiting_.front() - last_ - 1;
    last_ = waiting_.front();
    waiting_.pop_front();
    return UvcFrame{now, now, {&last_, last_ == kDamaged ? 0U : 1U}, lost};
  }

 private:
  std::mutex mutex_;
  std::deque<uint8_t> waiting_;
  uint8_t last_ = 0;
};

TEST(V4l2Queue, GivesTheNewestFrameAndCountsThoseSkipped) {
  const auto frames = std::make_shared<QueuedFrames>();
  Uvcvideo uvcvideo(frames);
  Testbed testbed;
  uvcvideo.PlugInto(testbed, {0x046d, 0x0825});
  const std::unique_ptr<UvcConnection> camera = SystemUvc("/dev/video0")().value();
  ASSERT_TRUE(camera->Start().ok());
  const auto newest = [&] {
    const UvcFrame frame = camera->NewestFrame(Now()).value().value_or(UvcFrame());
    return std::pair<int, int>(frame.bytes.empty() ? -1 : frame.bytes[0], frame.skipped);
  };
  frames->Add({1});
  EXPECT_EQ(newest(), std::pair(1, 0));
  frames->Add({2, 3, 4});
  EXPECT_EQ(newest(), std::pair(4, 2));
  // Frames 5 to 8 found no free buffer.
  frames->Add({9});
  EXPECT_EQ(newest(), std::pair(9, 4));
  // The host has kept up since, so this gap is the camera's own.
  frames->Add({11});
  EXPECT_EQ(newest(), std::pair(11, 0));
  EXPECT_EQ(newest(), std::pair(-1, 0));

  frames->Add({12, 13});
  EXPECT_EQ(camera->NextFrame(Now()).value().value_or(UvcFrame()).bytes[0], 12);

  frames->Add({14, kDamaged, 16});
  EXPECT_EQ(newest(), std::pair(-1, 2));
  EXPECT_EQ(newest(), std::pair(16, 0));
}

}  // namespace
}  // namespace blinktrack::test
