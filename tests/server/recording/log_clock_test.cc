#include "server/recording/log_clock.h"

#include <gmock/gmock.h>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

class LogClockTest : public testing::Test {
 protected:
  double Corrected(size_t device, double logged_s) {
    return logged_s + ToSeconds(clock_.OffsetFor(device, Channel::kData, At(logged_s)));
  }

  LogClock clock_;
};

TEST_F(LogClockTest, MovesEveryDeviceAlikeAfterAStepBack) {
  for (int frame = 0; frame < 20; ++frame) {
    const double true_s = 5000 + frame / 100.0;
    EXPECT_NEAR(Corrected(0, true_s - (frame >= 10 ? 3600 : 0)), true_s, 1e-6);
    // The second device's line was stamped before the step, and written after the first's.
    EXPECT_NEAR(Corrected(1, true_s - 0.002 - (frame >= 11 ? 3600 : 0)), true_s - 0.002, 1e-6);
  }
  EXPECT_EQ(clock_.steps(), 1);
}

TEST_F(LogClockTest, LeavesPausesAndDevicesThatFollowEachOtherAlone) {
  for (const size_t device : {0, 1}) {
    for (const double seconds : {1.0, 1.01, 0.99, 4000.0, 4000.01})
      EXPECT_EQ(Corrected(device, seconds), seconds);
  }
}

TEST_F(LogClockTest, ReturnsToTheLogsOwnTimesAfterOneWrongLine) {
  for (const double seconds : {5000.0, 5000.01, 7.0}) Corrected(0, seconds);
  EXPECT_EQ(Corrected(0, 5000.03), 5000.03);
}

}  // namespace
}  // namespace blinktrack::test
