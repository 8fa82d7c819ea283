// Tests the numbering of frames by a controller's pulses, and a camera's own time stamps.
#include "server/pipelines/timing/trigger_counter.h"

#include <gtest/gtest.h>

#include <random>

#include "server/pipelines/timing/frame_clock.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

TEST(TriggerCounter, CountsLostFramesThoughTheControllersClockIsOff) {
  TriggerCounter counter;
  std::mt19937 random(1);
  std::uniform_real_distribution jitter_s(0.0, 0.002);
  for (int pulse = 0; pulse < 3000; ++pulse) {
    if (pulse > 0 && (random() % 5 == 0 || (pulse > 1000 && pulse < 1120))) continue;
    BlobFrame frame = {.header = {.capture_time = At(5 + pulse / 120.0 + jitter_s(random))},
                       .exposure = 7};
    counter.Number(frame, Seconds(1.005 / 120));
    ASSERT_EQ(frame.exposure, 7 + pulse);
    ASSERT_NEAR(frame.period.count(), 1.0 / 120, 1e-4);
  }
}

TEST(TriggerCounter, GivesNoPeriodToACameraThatIgnoresThePulses) {
  TriggerCounter counter;
  BlobFrame frame;
  for (int count = 0; count < 400; ++count) {
    frame.header.capture_time = At(5 + count / 50.0);
    counter.Number(frame, Seconds(1.0 / 120));
  }
  EXPECT_EQ(frame.period, Seconds::zero());
}

TEST(FrameClock, MovesACamerasOwnStampsToTheHostsClockAlsoAfterTheyRestart) {
  FrameClock clock;
  for (uint32_t frame = 0; frame < 200; ++frame) {
    const Time exposed = At(5 + frame / 100.0);
    const FrameClock::Exposure exposure =
        clock.OnFrame({.arrival = exposed + 1ms + 3ms * (frame % 4),
                       .counter = frame,
                       .counter_bits = 32,
                       .latency = 1ms,
                       .device_s = 900 + frame % 100 / 100.0});
    EXPECT_NEAR(ToSeconds(exposure.capture_time - exposed), 0, 1e-5) << frame;
  }
}

}  // namespace
}  // namespace blinktrack::test
