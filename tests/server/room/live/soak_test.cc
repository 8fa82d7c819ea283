// Every kind of emulated device at once, with random faults and subscribers that come and go. It is
// the test that ThreadSanitizer is for.

#include <gmock/gmock.h>

#include <future>
#include <random>

#include "server/app/emulator_setup.h"
#include "server/recording/recorder.h"
#include "server/room/live/live_room.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

enum class Fault : uint8_t { kNone, kUnplugged, kStalled, kGarbage };

class FaultyDriver : public Driver {
 public:
  FaultyDriver(std::unique_ptr<Driver> real, WireListener& wire, const std::atomic<Fault>& fault)
      : real_(std::move(real)), wire_(wire), fault_(fault) {}

  absl::StatusOr<Values> Start(const Values& settings) override {
    RETURN_IF_ERROR(Suffer());
    return real_->Start(settings);
  }
  absl::Status Poll(Time deadline) override {
    RETURN_IF_ERROR(Suffer());
    return real_->Poll(deadline);
  }
  absl::StatusOr<Values> Apply(const Values& settings) override { return real_->Apply(settings); }
  void Stop() override { real_->Stop(); }
  Condition condition() const override { return real_->condition(); }
  Details details() const override { return real_->details(); }

 private:
  absl::Status Suffer() {
    Eventually([this] { return fault_ != Fault::kStalled; });
    if (fault_ == Fault::kGarbage) {
      Bytes noise(random_() % 100);
      std::ranges::generate(noise, std::ref(random_));
      for (const Channel channel : {Channel::kData, Channel::kSerial, Channel::kInput})
        wire_.OnRecord({Now(), channel, noise});
    }
    return fault_ == Fault::kUnplugged ? absl::NotFoundError("unplugged.") : absl::OkStatus();
  }

  std::unique_ptr<Driver> real_;
  WireListener& wire_;
  const std::atomic<Fault>& fault_;
  std::minstd_rand random_;
};

class Soak : public testing::Test {
 protected:
  Soak() {
    Config config = ConfigOf(R"(
      device = [{ id = "steady", type = "c120", emulated = true }, { id = "left", type = "c120", emulated = true },
                { id = "right", type = "c120", emulated = true }, { id = "lasers", type = "laser-sync", emulated = true },
                { id = "vfx1", type = "vfx1", emulated = true }, { id = "cmucam2", type = "cmucam2", emulated = true },
                { id = "dk2", type = "dk2", emulated = true }]
      wall = [{ id = "wall", cameras = ["left", "right"], schedule = "coded", sync = "lasers" }])");
    EXPECT_TRUE(SetUpEmulators(config).ok());
    for (DeviceConfig& device : config.devices) {
      device.type.make_driver = [real = device.type.make_driver,
                                 &fault = faults_.emplace_back()](const DriverContext& context) {
        return std::make_unique<FaultyDriver>(real(context), *context.wire, fault);
      };
    }
    live_ = std::make_unique<LiveRoom>(StateFolder(folder_.path()));
    EXPECT_TRUE(live_->Apply(std::move(config)).ok());
    live_->Start();
  }

  // A subscriber that reads once. What it gets and what it is told of must add up.
  void Visit(std::mt19937& random) {
    const Topic& topic = live_->hub().topic(random() % live_->hub().size());
    Recorder recorder({}, [] {});
    const auto attachment = live_->AddRecordSink({"wall", "left", "vfx1"}, recorder);
    const Hub::Subscription queue =
        live_->hub().Subscribe({{topic.kind}, {topic.source}}, random() % 2 == 0, [] {});
    std::optional<uint64_t> last;
    for (int look = 0; look < 3; ++look) {
      std::this_thread::sleep_for(std::chrono::milliseconds(random() % 20));
      const SubscriberQueue::Delivery delivery = queue->Take(SIZE_MAX);
      if (delivery.samples.empty() || !delivery.samples.back()->sample.has_blobs()) continue;
      const uint64_t newest = delivery.samples.back()->sample.blobs().header().sequence();
      EXPECT_TRUE(!last || newest == *last + delivery.samples.size() + delivery.skipped);
      last = newest;
    }
    EXPECT_THAT(recorder.Take(SIZE_MAX).lines, testing::HasSubstr(" left settings {"));
    live_->saved_settings().Save("left", {{"threshold", 100 + random() % 50}}, false,
                                 [](const absl::Status& saved) { EXPECT_TRUE(saved.ok()); });
    live_->snapshot()->devices[1 + random() % 2]->Update({{"threshold", 100 + random() % 50}},
                                                         [](const auto& /*applied*/) {});
  }

  ScratchFolder folder_;
  std::deque<std::atomic<Fault>> faults_;
  std::unique_ptr<LiveRoom> live_;
};

TEST_F(Soak, LeavesEveryDeviceRunningAndNeverTouchesAHealthyOne) {
  std::atomic<bool> over = false;
  std::vector<std::future<void>> visitors;
  for (const unsigned seed : {1, 2, 3}) {
    visitors.push_back(std::async(std::launch::async, [&, seed] {
      for (std::mt19937 random(seed); !over;) Visit(random);
    }));
  }
  std::mt19937 random(4);
  for (int round = 0; round < 60; ++round) {
    faults_[1 + random() % (faults_.size() - 1)] = static_cast<Fault>(random() % 6 % 4);
    // The healthy camera sets the pace, so this ends only if nothing holds it up.
    const auto frames = [&] {
      return live_->hub()
          .ActivityOf(live_->hub().IndexOf("steady", SampleKind::kBlobs), Now())
          .samples;
    };
    EXPECT_TRUE(Eventually([&, before = frames()] { return frames() > before + 10; }));
  }
  for (std::atomic<Fault>& fault : faults_) fault = Fault::kNone;
  over = true;
  visitors.clear();

  live_->snapshot()->devices[1]->Update({{"threshold", 135}}, [](const auto& /*applied*/) {});
  EXPECT_TRUE(Eventually([&] {
    return std::ranges::all_of(live_->snapshot()->devices, [](const auto& device) {
      return device->status().state == DeviceState::kRunning;
    });
  }));
  EXPECT_TRUE(Eventually([&] {
    const SharedSamplePtr latest =
        live_->hub().Latest(live_->hub().IndexOf("wall", SampleKind::kPointers));
    return latest && latest->sample.pointers().pointers_size() >= 5;
  }));
  EXPECT_EQ(live_->snapshot()->devices[0]->status().restarts, 0);
}

}  // namespace
}  // namespace blinktrack::test
