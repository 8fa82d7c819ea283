// A wall and an emulated laser controller, in a room that runs on the test's own time.

#include <gmock/gmock.h>

#include <random>

#include "device-backends/drivers/laser-sync/emulator/emulator.h"
#include "device-backends/drivers/laser-sync/settings.h"
#include "server/pipelines/wall/identity/phase_finder.h"
#include "server/room/room.h"
#include "tests/support/c120_packets.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

class SyncedWall : public Room::Listener {
 public:
  SyncedWall(const std::string& schedule, int counter_offset)
      : config_(ConfigOf(
            "device = [{ id = 'cam', type = 'c120' }, { id = 'lasers', type = 'laser-sync' }]\n"
            "[[wall]]\nid = 'wall'\nsync = 'lasers'\n" +
            schedule)),
        counter_offset_(counter_offset) {}

  void Run(double seconds) {
    for (const int64_t end = frame_ + std::lround(120 * seconds); frame_ < end; ++frame_) {
      const Time edge = cable_->timing().TimeOf(frame_);
      if (frame_ % 24 == 0) Upload(edge);
      const Bytes report = controller.Send(edge + 4ms);
      if (!report.empty())
        room_.device(1).OnRecord({edge + 4ms + Jitter(), Channel::kSerial, report});
      std::vector<Spot> spots;
      for (int glare = 0; glare < 3; ++glare) {
        if (random_() % 100 >= flicker_percent) spots.push_back({300.0 + 20 * glare, 250});
      }
      for (const int pen : held) {
        if (cable_->Lit(pen, frame_) == true && random_() % 100 > 0)
          spots.push_back({20.0 + 40 * pen, 100});
      }
      room_.device(0).OnRecord(
          {edge + camera_latency + Jitter(), Channel::kData,
           C120Packet(static_cast<uint8_t>(frame_ + counter_offset_), C120Runs(spots))});
    }
  }

  std::string warning() { return room_.StatusOfStage(0).warning; }
  PhaseState phase_state() {
    return static_cast<PhaseState>(room_.StatusOfStage(0).details.at("phase_state").integer());
  }
  Time now() const { return cable_->timing().TimeOf(frame_); }

 private:
  void Publish(const Sample& sample) override {
    const auto* frame = std::get_if<PointerFrame>(&sample);
    if (frame == nullptr) return;
    identified = frame->pointers.size();
    for (const Pointer& pointer : frame->pointers)
      misidentified += std::abs(355 * pointer.x - (40 * pointer.id - 20)) > 5 ? 1 : 0;
  }

  void OnRequest(const std::string& /*device*/, const Values& changes) override {
    settings = Overlaid(settings, changes);
  }

  void Upload(Time time) {
    std::vector<laser_sync::Message> messages = laser_sync::CodeMessagesFor(settings);
    messages.push_back(laser_sync::OrdersFor(settings).Write());
    for (const laser_sync::Message& message : messages)
      controller.Receive({message.bytes, message.size()}, time);
  }

  Duration Jitter() { return std::chrono::microseconds(random_() % 3000); }

  Config config_;
  int counter_offset_;
  Room room_{config_, *this};
  std::shared_ptr<scene::SyncCable> cable_ = std::make_shared<scene::SyncCable>(At(100));
  std::mt19937 random_{static_cast<unsigned>(counter_offset_)};
  int64_t frame_ = 0;

 public:
  laser_sync::Emulator controller{cable_, At(100)};
  Values settings = config_.devices[1].settings;
  std::vector<int> held = {0, 1, 2, 3, 4, 5, 6, 7};
  Duration camera_latency = 9ms;
  unsigned flicker_percent = 1;
  size_t identified = 0;
  int misidentified = 0;
};

constexpr const char* kCoded = "schedule = 'coded'";

TEST(Phase, IsFoundFromEachOffsetAndAgainAfterAResetOrAMissedEdge) {
  for (int offset = 0; offset < 8; ++offset) {
    SCOPED_TRACE(offset);
    SyncedWall wall(kCoded, 33 * offset);
    const auto settles = [&] {
      wall.Run(3);
      EXPECT_EQ(wall.phase_state(), PhaseState::kConfirmed);
      EXPECT_EQ(wall.identified, 8);
      EXPECT_EQ(wall.settings.at("probe"), Value(false));
    };
    settles();
    wall.Run(offset / 120.0);
    wall.controller.Reset(wall.now());
    wall.Run(0.7);
    EXPECT_EQ(wall.phase_state(), PhaseState::kEstimated);
    settles();
    wall.controller.MissNextEdge();
    settles();
    EXPECT_EQ(wall.misidentified, 0);
    EXPECT_NEAR(wall.settings.at("exposure").number(), 1e6 / 120 * 100 / 400, 1);
  }
}

TEST(Phase, IsCorrectedByProbesWhenTheTimestampsAreBiased) {
  for (const Duration latency : {2ms, 13ms, 22ms, 45ms}) {
    SyncedWall wall(kCoded, 5);
    wall.held = {4};
    wall.camera_latency = latency;
    wall.Run(5);
    EXPECT_EQ(wall.identified, 1) << latency.count();
    wall.controller.MissNextEdge();
    wall.Run(1);
    EXPECT_EQ(wall.identified, 1) << latency.count();
    EXPECT_EQ(wall.misidentified, 0) << latency.count();
  }
}

TEST(Phase, IsConfirmedByAnyOnePenThatTakesTurns) {
  for (int pen = 0; pen < 6; ++pen) {
    SyncedWall wall("", 100 + pen);
    wall.held = {pen};
    wall.Run(40);
    EXPECT_EQ(wall.identified, 1) << pen;
    EXPECT_EQ(wall.misidentified, 0) << pen;
  }
}

TEST(Phase, IsNotConfirmedByFlickeringReflections) {
  for (const unsigned percent : {1, 10, 50}) {
    SyncedWall wall(kCoded, static_cast<int>(percent));
    wall.held = {};
    wall.flicker_percent = percent;
    wall.Run(600);
    EXPECT_EQ(wall.phase_state(), PhaseState::kEstimated) << percent;
    EXPECT_THAT(wall.warning(), testing::HasSubstr("Shine any pen"));
    wall.held = {2};
    wall.Run(percent < 50 ? 10 : 60);
    EXPECT_EQ(wall.phase_state(), PhaseState::kConfirmed) << percent;
  }
}

TEST(Phase, IsKeptAfterResumeThoughTheFirstFramesAreDatedLate) {
  constexpr Seconds kPeriod(1 / 120.0);
  PhaseFinder finder(8);
  finder.Resume({.phase = 5});
  for (int frame = 0; frame < 240; ++frame) {
    const Time time = At(100 + frame / 120.0);
    finder.OnExposure(
        {.frame = frame, .capture_time = std::max(time, At(100.02)), .period = kPeriod}, 1);
    finder.OnCount({.arrival = time,
                    .edge = time,
                    .count = static_cast<uint8_t>(frame + 5),
                    .period = kPeriod,
                    .blinking = true});
    ASSERT_EQ(finder.phase(), 5) << frame;
  }
}

}  // namespace
}  // namespace blinktrack::test
