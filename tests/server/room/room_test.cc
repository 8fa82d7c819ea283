// What must not wait while a pipeline is busy. The listener holds a pipeline in mid-frame, so a
// call that waited for it would make the test time out.
#include "server/room/room.h"

#include <gmock/gmock.h>

#include <future>
#include <latch>

#include "server/recording/recorder.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

class BusyRoom : public testing::Test, public Room::Listener {
 protected:
  // Sends the first device a frame on another thread, and holds that thread as it publishes `kind`.
  void HoldAt(SampleKind kind, Room& room) {
    held_kind_ = kind;
    frame_ = std::async(std::launch::async, [&] {
      const Bytes pixels(size_t{752} * 480);
      room.device(0).OnRecord(
          {.time = At(1), .channel = Channel::kFrame, .image = {pixels.data(), 752, 480, 752}});
    });
    held_.wait();
  }

  void Release() {
    released_.count_down();
    frame_.get();
  }

  void Publish(const Sample& sample) override {
    if (KindOf(sample) == SampleKind::kPose) ++poses_;
    if (KindOf(sample) != held_kind_) return;
    held_.count_down();
    released_.wait();
  }

  std::optional<SampleKind> held_kind_;
  std::latch held_{1};
  std::latch released_{1};
  std::future<void> frame_;
  int poses_ = 0;
};

TEST_F(BusyRoom, GivesItsStatusAndTakesRequestsWhileAWallWorks) {
  Room room(ConfigOf("device = [{ id = 'cam', type = 'v4l2' }]\nwall = [{ id = 'wall', schedule = "
                     "'steady' }]"),
            *this);
  HoldAt(SampleKind::kPointers, room);
  EXPECT_EQ(room.device(0).status().errors.at("damaged_frames"), 0);
  EXPECT_EQ(room.StatusOfStage(0).details.at("phase"), Value(0));
  EXPECT_EQ(room.topics().size(), 3);
  room.Recenter("cam", /*reset=*/false);
  Recorder recorder({}, [] {});
  room.device(0).AddRecordSink(recorder);
  room.device(0).RemoveRecordSink(recorder);
  Release();
}

TEST_F(BusyRoom, GivesAHeadsetsPoseWhileItsFrameIsProcessed) {
  Room room(ConfigOf("device = [{ id = 'dk2', type = 'dk2' }]"), *this);
  HoldAt(SampleKind::kLeds, room);
  // Input report 11, with one sample.
  Bytes report(64);
  report[0] = 11;
  report[3] = 1;
  room.device(0).OnRecord({At(1), Channel::kInput, report});
  EXPECT_EQ(poses_, 1);
  Release();
}

}  // namespace
}  // namespace blinktrack::test
