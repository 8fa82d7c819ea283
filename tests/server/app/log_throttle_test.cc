#include "server/app/log_throttle.h"

#include <gmock/gmock.h>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

TEST(LogThrottle, HoldsBackOneSubjectAndSaysHowMuch) {
  LogThrottle throttle;
  int passed = 0;
  for (int i = 0; i < 1000; ++i) passed += throttle.Filter("left: unplugged", At(100)) ? 1 : 0;
  EXPECT_EQ(passed, 50);
  EXPECT_EQ(throttle.Filter("right: running", At(100)), "right: running");
  EXPECT_EQ(throttle.Filter("left: running", At(101)),
            "left: running (950 earlier lines about it were left out)");
}

TEST(LogThrottle, MakesOneShortLineOfAnyText) {
  LogThrottle throttle;
  EXPECT_EQ(throttle.Filter("a\nb\x1b[2J", At(100)), "a\\x0ab\\x1b[2J");
  EXPECT_EQ(throttle.Filter(std::string(9000, 'x'), At(100)), std::string(2000, 'x') + "...");
}

}  // namespace
}  // namespace blinktrack::test
