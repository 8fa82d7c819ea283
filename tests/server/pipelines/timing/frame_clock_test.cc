// Tests counter unwrapping and capture times through jitter, stalls and replugs.
#include "server/pipelines/timing/frame_clock.h"

#include <gmock/gmock.h>

#include <random>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

// A camera whose exposure n happens at 100 s + n periods, and arrives at least 9 ms later.
class FrameClockTest : public testing::Test {
 protected:
  FrameClock::Exposure Arrive(int64_t n, double late_s = 0, bool restarted = false) {
    arrival_ = std::max(arrival_, Exposed(n) + 9ms + FromSeconds(late_s));
    return clock_.OnFrame({.arrival = arrival_,
                           .counter = static_cast<uint8_t>(n + counter_offset_),
                           .period = Seconds(1 / 120.0),
                           .latency = 9ms,
                           .restarted = restarted});
  }

  void Run(int64_t from, int64_t to) {
    for (int64_t n = from; n < to; ++n) Arrive(n);
  }

  // The host stalls until `late_s` after exposure n was due. A FIFO has kept the `kept` frames
  // before n, and each takes a moment to read. Returns how many were counted wrongly.
  int ResumeAt(int64_t n, double late_s, int kept) {
    int wrong = 0;
    for (int i = 0; i <= kept; ++i) {
      const int64_t each = n - kept + i;
      wrong += Arrive(each, (kept - i) / rate_hz_ + late_s + 0.0007 * i).count != each ? 1 : 0;
    }
    return wrong;
  }

  Time Exposed(int64_t n) const { return At(100 + pause_s_ + static_cast<double>(n) / rate_hz_); }
  double ErrorMs(int64_t n, double late_s = 0, bool restarted = false) {
    return 1e3 * std::abs(ToSeconds(Arrive(n, late_s, restarted).capture_time - Exposed(n)));
  }

  FrameClock clock_;
  Time arrival_;
  double rate_hz_ = 120;
  double pause_s_ = 0;
  int counter_offset_ = 0;
};

TEST_F(FrameClockTest, CountsOnFromTheFirstCounterValue) {
  for (int64_t n = 250; n < 900; n += 2) ASSERT_EQ(Arrive(n).count, n);
}

TEST_F(FrameClockTest, LosesNothingOverAGapOfAnyNumberOfWraps) {
  rate_hz_ = 120.006;
  int64_t n = 0;
  for (const int64_t gap : {3, 255, 256, 257, 258, 512, 1000, 256 * 7 + 1, 50000}) {
    for (const double late_s : {0.0, 0.003, 0.02}) {
      Run(n, n + 400);
      n += 399 + gap;
      ASSERT_EQ(Arrive(n, late_s).count, n) << "gap " << gap << ", late " << late_s;
      for (int i = 0; i < 40; ++i, ++n) ASSERT_EQ(Arrive(n + 1).count, n + 1) << "gap " << gap;
      ++n;
    }
  }
}

TEST_F(FrameClockTest, FollowsTheCamerasClockRatherThanJitter) {
  rate_hz_ = 119.9;  // 830 parts in a million slow.
  std::mt19937 random(3);
  std::exponential_distribution<double> jitter(1 / 0.001);
  for (int64_t n = 0; n < 6000; ++n) {
    const double error_ms = ErrorMs(n, jitter(random) + (n % 400 == 7 ? 0.03 : 0));
    if (n > 600) {
      ASSERT_LT(error_ms, 0.2) << "frame " << n;
    }
  }
}

TEST_F(FrameClockTest, DatesABacklogByTheCounter) {
  Run(0, 200);
  // The host stalls for 3 s. Eight reads were in flight, and the frames after them are lost.
  for (int64_t n = 200; n < 208; ++n)
    EXPECT_LT(ErrorMs(n, 3 - static_cast<double>(n - 200) / 120), 0.1);
  EXPECT_EQ(Arrive(560).count, 560);
}

TEST_F(FrameClockTest, DoesNotMistakeAStallForAReplugIfRestartsAreReported) {
  Arrive(0, 0, /*restarted=*/true);
  std::mt19937 random(1);
  for (int64_t n = 1; n < 100'000;) {
    Run(n, n + 100);
    const int kept = std::uniform_int_distribution(0, 60)(random);
    n += 100 + kept + std::uniform_int_distribution(1, 200)(random);
    ASSERT_EQ(ResumeAt(n, std::uniform_real_distribution(0.0, 0.008)(random), kept), 0) << n;
    ++n;
  }
}

TEST_F(FrameClockTest, KeepsItsTimeWhenTheHostStallsAgainInMidBacklog) {
  Arrive(0, 0, /*restarted=*/true);
  Run(1, 200);
  for (const int64_t first : {280, 360}) {
    for (int64_t n = first; n < first + 6; ++n)
      EXPECT_LT(ErrorMs(n, static_cast<double>(first + 16 - n) / 120), 0.1) << n;
  }
  EXPECT_EQ(ResumeAt(460, 0, 16), 0);
}

TEST_F(FrameClockTest, FindsTheCountAgainAfterAStallThatMightHaveBeenAReplug) {
  std::mt19937 random(1);
  for (int64_t n = 0; n < 100'000;) {
    Run(n, n + 100);
    ASSERT_EQ(Arrive(n + 100).count, n + 100);
    ASSERT_LT(ErrorMs(n + 101), 0.1) << n;
    const int kept = std::uniform_int_distribution(0, 60)(random);
    n += 102 + kept + std::uniform_int_distribution(1, 200)(random);
    ResumeAt(n++, std::uniform_real_distribution(0.0, 0.008)(random), kept);
  }
}

TEST_F(FrameClockTest, CountsByTimeAcrossAReplug) {
  int64_t n = 0;
  for (const bool told : {false, true}) {
    for (const int offset : {100, 3, 254, 251, 0, 130}) {
      for (const double late_s : {0.0, 0.006}) {
        Run(n, n + 200);
        n += 500;
        counter_offset_ += offset;
        Arrive(n, late_s, told);
        Run(n + 1, n + 40);
        ASSERT_EQ(Arrive(n + 40).count, n + 40) << "offset " << offset << ", late " << late_s;
        n += 41;
      }
    }
  }
}

TEST_F(FrameClockTest, FollowsACounterThatPausedForASetting) {
  Run(0, 200);
  pause_s_ = 0.06;
  EXPECT_LT(ErrorMs(200, 0, /*restarted=*/true), 0.1);
  Run(201, 260);
  EXPECT_EQ(Arrive(260).count, 260);
}

TEST_F(FrameClockTest, EstimatesARateThatDiffersFromTheNominalOne) {
  rate_hz_ = 60;
  Run(0, 300);
  EXPECT_EQ(Arrive(300).count, 300);
  EXPECT_LT(ErrorMs(301), 0.1);
}

TEST_F(FrameClockTest, GoesByTheCounterInALogWithoutTimes) {
  rate_hz_ = 1e18;
  for (int64_t n = 0; n < 1000; n += 1 + n % 7) ASSERT_EQ(Arrive(n).count, n);
}

}  // namespace
}  // namespace blinktrack::test
