// Tests the blobs that a camera pipeline publishes for a frame of runs.
#include "server/pipelines/blobs/camera_pipeline.h"

#include <gmock/gmock.h>

#include "server/room/device_chain.h"
#include "tests/server/pipelines/sample_log.h"
#include "tests/support/c120_packets.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

class Camera : public testing::Test {
 protected:
  std::span<const Blob> See(const std::vector<blinktrack::Run>& runs) {
    pipeline_.OnRuns({.timing = {.arrival = At(5), .period = 8ms, .latency = 9ms},
                      .grid = {355, 290, 2, 80, 12},
                      .runs = runs});
    return log_.blobs.back().blobs;
  }

  SampleLog log_;
  CameraPipeline pipeline_{"left", CameraPipeline::Input::kRuns, log_};
};

TEST_F(Camera, JoinsRunsOnNeighbouringRowsIntoOneBlob) {
  const auto blobs = See({{182, 436, 437}, {183, 435, 438}});
  ASSERT_EQ(blobs.size(), 1);
  EXPECT_DOUBLE_EQ(blobs[0].x, (436.5 - 80) / 2);
  EXPECT_NEAR(blobs[0].y, (182 * 2 + 183 * 4) / 6.0 - 12, 1e-9);
  EXPECT_DOUBLE_EQ(blobs[0].area, 3);
  EXPECT_EQ(log_.blobs[0].header.capture_time, At(4.991));
  EXPECT_EQ(log_.blobs[0].header.receive_time, At(5));
}

TEST(WebcamChain, WantsColourOnlyForTheDotDetectorOrASubscriber) {
  struct : SampleLog {
    bool WantsColourFrom(std::string_view /*source*/) override { return subscribed; }
    bool subscribed = false;
  } sink;
  const DeviceConfig config = ConfigOf("device = [{ id = 'cam', type = 'v4l2' }]").devices[0];
  DeviceChain chain(config, sink);
  EXPECT_FALSE(chain.WantsColour());
  sink.subscribed = true;
  EXPECT_TRUE(chain.WantsColour());
  sink.subscribed = false;
  chain.Configure(Overlaid(config.settings, {{"subtract_background", true}}));
  EXPECT_TRUE(chain.WantsColour());
}

TEST_F(Camera, DropsBlobsInsideAMask) {
  pipeline_.Configure({{"masks", Value::List(1, Value(Value::List{0, 0, 20, 20}))}});
  const auto blobs = See({{22, 100, 100}, {22, 200, 200}});
  ASSERT_EQ(blobs.size(), 1);
  EXPECT_EQ(blobs[0].x, 60);
}

TEST_F(Camera, KeepsTheLargestBlobsOfAFrameOfNoise) {
  std::vector<blinktrack::Run> runs(2000);
  for (int i = 0; i < 2000; ++i) runs[i] = {i / 100 * 2, i % 100 * 3, i % 100 * 3};
  runs.push_back({200, 100, 119});
  const auto blobs = See(runs);
  EXPECT_EQ(blobs.size(), BlobFinder::kMaxBlobs);
  EXPECT_THAT(blobs, testing::Contains(testing::Field(&Blob::area, 10)));
}

TEST(CameraChain, SpacesTheFramesOfOneReadByTheirCounters) {
  SampleLog log;
  DeviceChain chain(ConfigOf("device = [{ id = 'cam', type = 'c120' }]").devices[0], log);
  Bytes read;
  for (int frame = 0; frame < 600; ++frame) {
    if (frame % 7 != 3) std::ranges::copy(C120Packet(frame % 256, {}), std::back_inserter(read));
    if (frame % 7 != 6) continue;
    // A frame arrives 9 ms after its exposure at the earliest.
    chain.OnRecord({At(100.009 + frame / 120.0), Channel::kData, read});
    read.clear();
  }
  ASSERT_GT(log.blobs.size(), 500);
  for (const BlobFrame& frame : log.blobs)
    EXPECT_NEAR(ToSeconds(frame.header.capture_time - At(100)),
                static_cast<double>(frame.exposure) / 120, 1e-5);
}

}  // namespace
}  // namespace blinktrack::test
