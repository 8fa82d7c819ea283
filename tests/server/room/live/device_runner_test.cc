#include "server/room/live/device_runner.h"

#include <gmock/gmock.h>

#include <future>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

// What a test does to its device, and sees of it.
struct Bench {
  std::atomic<bool> present = true;
  std::atomic<bool> fails_to_apply = false;
  std::atomic<int> threshold = 0;
  std::atomic<bool> open = false;
};

class BenchDriver : public Driver {
 public:
  explicit BenchDriver(Bench& bench) : bench_(bench) {}

  absl::StatusOr<Values> Start(const Values& settings) override {
    if (!bench_.present) return absl::NotFoundError("plug it in.");
    bench_.threshold = settings.at("threshold").integer();
    bench_.open = true;
    return settings;
  }
  absl::Status Poll(Time /*deadline*/) override {
    std::this_thread::yield();
    return bench_.present ? absl::OkStatus() : absl::NotFoundError("plug it in.");
  }
  absl::StatusOr<Values> Apply(const Values& settings) override {
    bench_.threshold = settings.at("threshold").integer() / 2 * 2;  // It has only even values.
    if (bench_.fails_to_apply) return absl::DeadlineExceededError("no answer.");
    return Overlaid(settings, {{"threshold", bench_.threshold.load()}});
  }

  void Stop() override { bench_.open = false; }
  Condition condition() const override { return {}; }
  Details details() const override { return {}; }

 private:
  Bench& bench_;
};

class DeviceRunnerTest : public testing::Test, public SampleSink {
 protected:
  void Publish(const Sample& /*sample*/) override {}

  bool Reaches(DeviceState state) {
    return Eventually([&] { return runner_.status().state == state; });
  }

  absl::StatusOr<DeviceRunner::Applied> Update(const Values& changes) {
    auto answer = std::make_shared<std::promise<absl::StatusOr<DeviceRunner::Applied>>>();
    runner_.Update(changes, [answer](const auto& applied) { answer->set_value(applied); });
    return answer->get_future().get();
  }

  Config config_ = ConfigOf("[[device]]\nid = 'cam'\ntype = 'c120'\nsettings = { threshold = 50 }");
  Bench bench_;
  Signal changed_;
  DeviceChain chain_{config_.devices[0], *this};
  DeviceRunner runner_{config_.devices[0], std::make_unique<BenchDriver>(bench_), chain_, changed_};
};

TEST_F(DeviceRunnerTest, AnswersWithTheValueReallyAppliedAndResetsOnNull) {
  runner_.Start();
  ASSERT_TRUE(Reaches(DeviceState::kRunning));
  EXPECT_EQ(Update({{"threshold", 101}})->values, (Values{{"threshold", 100}}));
  EXPECT_EQ(Update({{"threshold", Value()}})->values, (Values{{"threshold", 50}}));
}

TEST_F(DeviceRunnerTest, ChangesNothingIfOneValueIsBad) {
  runner_.Start();
  EXPECT_TRUE(absl::IsInvalidArgument(Update({{"threshold", 100}, {"exposure", 400}}).status()));
  EXPECT_EQ(runner_.settings(), config_.devices[0].settings);
}

TEST_F(DeviceRunnerTest, StartsAgainWithTheOldSettingsIfAChangeFailsHalfway) {
  runner_.Start();
  ASSERT_TRUE(Reaches(DeviceState::kRunning));
  bench_.fails_to_apply = true;
  EXPECT_TRUE(absl::IsUnavailable(Update({{"threshold", 100}}).status()));
  EXPECT_TRUE(Eventually([&] { return bench_.threshold == 50 && runner_.status().restarts == 1; }));
}

TEST_F(DeviceRunnerTest, KeepsSettingsForADeviceThatIsAway) {
  bench_.present = false;
  runner_.Start();
  ASSERT_TRUE(Reaches(DeviceState::kAbsent));
  EXPECT_EQ(runner_.status().reason, "plug it in.");
  EXPECT_TRUE(Update({{"threshold", 80}})->pending);
  bench_.present = true;
  ASSERT_TRUE(Reaches(DeviceState::kRunning));
  EXPECT_EQ(bench_.threshold, 80);
}

TEST_F(DeviceRunnerTest, StopsItsDeviceAndRefusesLaterRequests) {
  runner_.Start();
  ASSERT_TRUE(Reaches(DeviceState::kRunning));
  runner_.RequestStop();
  runner_.AwaitStop();
  EXPECT_FALSE(bench_.open);
  EXPECT_TRUE(absl::IsUnavailable(Update({{"threshold", 80}}).status()));
}

TEST_F(DeviceRunnerTest, DropsAChangeWhoseClientHasGone) {
  std::promise<absl::Status> outcome;
  runner_.Update(
      {{"threshold", 80}}, [&](const auto& applied) { outcome.set_value(applied.status()); },
      [] { return true; });
  runner_.Start();
  EXPECT_TRUE(absl::IsCancelled(outcome.get_future().get()));
  EXPECT_EQ(runner_.settings().at("threshold"), 50);
}

}  // namespace
}  // namespace blinktrack::test
