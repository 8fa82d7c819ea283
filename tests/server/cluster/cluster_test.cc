#include <gmock/gmock.h>

#include "server/cluster/clock_offset.h"
#include "server/cluster/remote_topic.h"
#include "server/cluster/subjects.h"
#include "server/hub/sample_messages.h"
#include "tests/support/fixtures.h"

namespace blinktrack {
namespace {

using namespace std::chrono_literals;

constexpr Time kNoon = Time() + 1'000'000s;
constexpr Duration kAhead = 1h;

TEST(ClockOffset, KeepsTheEstimateWithTheShortestRoundTrip) {
  ClockOffset clock;
  clock.Add(kNoon, kNoon + kAhead + 9ms, kNoon + 10ms);
  EXPECT_EQ(clock.ahead(), kAhead + 4ms);
  clock.Add(kNoon + 1s, kNoon + 1s + kAhead + 100us, kNoon + 1s + 200us);
  clock.Add(kNoon + 2s, kNoon + 2s + kAhead + 1ms, kNoon + 2s + 40ms);
  EXPECT_EQ(clock.ahead(), kAhead);
}

TEST(ClockOffset, FollowsDriftEvenIfLaterRoundTripsAreLonger) {
  ClockOffset clock;
  clock.Add(kNoon, kNoon + 10us, kNoon + 20us);
  for (Duration since = 500ms; since < 10min; since += 500ms) {
    const Duration ahead = since / 20'000;  // 50 ppm.
    clock.Add(kNoon + since, kNoon + since + ahead + 200us, kNoon + since + 400us);
    ASSERT_LT(std::chrono::abs(clock.ahead().value_or(1s) - ahead), 150us);
  }
}

TEST(Subjects, KeepAnyNameToOneToken) {
  EXPECT_EQ(subjects::Samples("a.b", {"vfx1/puck *>%", SampleKind::kPose}),
            "blinktrack.a%2Eb.samples.pose.vfx1/puck%20%2A%3E%25");
  for (const char* name : {"plain", "a.b c", "%41", "wände"})
    EXPECT_EQ(subjects::ServerIn(subjects::Status(name)), name);
}

// Stamps a sample made at local time `made`, as a server whose clock is kAhead would.
v1::Sample Stamped(v1::Sample sample, uint64_t sequence, Time made) {
  ToMessage(Header{"far", sequence, made + kAhead - 8ms, made + kAhead}, *HeaderOf(sample));
  return sample;
}

v1::Sample PenFrame(uint64_t sequence, Time made) {
  v1::Sample sample;
  sample.mutable_pointers()->add_pointers()->set_stroke(1);
  return Stamped(sample, sequence, made);
}

TEST(RemoteTopic, PutsTimesOnThisClockAndCountsWhatIsMissing) {
  RemoteTopic topic("far");
  v1::Sample first = PenFrame(70, kNoon);
  v1::Sample second = PenFrame(74, kNoon + 30ms);
  EXPECT_EQ(topic.Import(first, 1, kAhead, kNoon + 1ms), 0);
  EXPECT_EQ(topic.Import(second, 1, kAhead, kNoon + 31ms), 3);
  EXPECT_EQ(second.pointers().header().sequence(), 2);
  EXPECT_EQ(TimeOf(second.pointers().header().receive_time()), kNoon + 30ms);
  EXPECT_EQ(TimeOf(second.pointers().header().capture_time()), kNoon + 22ms);
}

TEST(RemoteTopic, DropsAStaleSample) {
  v1::Sample sample = PenFrame(1, kNoon);
  EXPECT_EQ(RemoteTopic("far").Import(sample, 1, kAhead, kNoon + 1s), std::nullopt);
}

TEST(RemoteTopic, LiftsAPenInASilenceAndGivesItANewStroke) {
  RemoteTopic topic("far");
  v1::Sample before = PenFrame(1, kNoon);
  topic.Import(before, 1, kAhead, kNoon);
  ASSERT_EQ(topic.deadline(), kNoon + 400ms);
  const v1::Sample lifted = topic.Lift(kNoon + 400ms);
  EXPECT_EQ(lifted.pointers().header().sequence(), 2);
  EXPECT_EQ(lifted.pointers().pointers_size(), 0);
  EXPECT_EQ(topic.deadline(), std::nullopt);
  v1::Sample after = PenFrame(240, kNoon + 2s);
  topic.Import(after, 1, kAhead, kNoon + 2s);
  EXPECT_NE(after.pointers().pointers(0).stroke(), before.pointers().pointers(0).stroke());
}

TEST(RemoteTopic, EndsAPoseAsNotValidWithItsButtonsUp) {
  RemoteTopic topic("far");
  v1::Sample sample;
  sample.mutable_pose()->set_orientation_valid(true);
  sample.mutable_pose()->set_buttons(4);
  sample = Stamped(sample, 1, kNoon);
  topic.Import(sample, 1, kAhead, kNoon);
  const v1::Sample last = topic.Lift(kNoon + 400ms);
  ASSERT_TRUE(last.has_pose());
  EXPECT_FALSE(last.pose().orientation_valid());
  EXPECT_EQ(last.pose().buttons(), 0);
}

TEST(RemoteTopic, ContinuesTheExposureCountByElapsedTimeAfterARestart) {
  RemoteTopic topic("far");
  const auto count_of = [&](int64_t run, int64_t count, Duration since) {
    v1::Sample sample;
    sample.mutable_blobs()->mutable_exposure()->set_count(count);
    sample.mutable_blobs()->mutable_exposure()->set_period_seconds(1.0 / 120);
    sample = Stamped(sample, count, kNoon + since);
    topic.Import(sample, run, kAhead, kNoon + since);
    return sample.blobs().exposure().count();
  };
  EXPECT_EQ(count_of(1, 9000, 0s), 9000);
  EXPECT_EQ(count_of(2, 17, 3s), 9360);
  EXPECT_EQ(count_of(2, 20, 3025ms), 9363);
}

TEST(ClockOffset, FollowsAStepEvenAfterASlowerRoundTrip) {
  ClockOffset clock;
  clock.Add(test::At(10), test::At(10.001), test::At(10.002));
  clock.Add(test::At(11), test::At(3611.005), test::At(11.01));
  EXPECT_NEAR(ToSeconds(clock.ahead().value_or(Duration())), 3600, 1e-6);
}

}  // namespace
}  // namespace blinktrack
