// A wall of pens that blink on their own clocks, from simulated blobs, and from the real firmware
// through an emulated camera.
#include <gmock/gmock.h>

#include "device-backends/core/free_running_codes.h"
#include "device-backends/simulation/display_picture.h"
#include "server/pipelines/blobs/camera_pipeline.h"
#include "server/pipelines/wall/wall_pipeline.h"
#include "tests/server/pipelines/sample_log.h"
#include "tests/support/avr/chip.h"
#include "tests/support/fixtures.h"
#include "tests/support/free_running_trial.h"

namespace blinktrack::test {
namespace {

Schedule BuiltIn(int pens) {
  return Schedule::BuiltInFreeRunning(pens, Seconds(kFreeRunningSlotMs / 1000.0)).value();
}

TEST(FreeRunningWall, NamesPensInTimeAndKeepsTheirNames) {
  for (const auto& [rate_hz, within_s] : {std::pair(60.0, 0.6), {30.0, 1.0}}) {
    const Schedule schedule = BuiltIn(8);
    const auto score =
        FreeRunningTrial{.lights = schedule.codes(), .rate_hz = rate_hz, .seconds = 20}.Run(
            schedule);
    EXPECT_LT(score.NamingQuantile(0.9), within_s) << rate_hz;
    EXPECT_GT(score.found, 0.93 * score.owed) << rate_hz;
    EXPECT_LT(score.misnamed, 0.005 * score.observed) << rate_hz;
  }
}

TEST(FreeRunningWall, TellsApartCodesOfDifferentLengths) {
  const Schedule schedule =
      Schedule::FreeRunning({"1110", "11110", "111100"}, Seconds(0.03)).value();
  const auto score = FreeRunningTrial{.lights = schedule.codes(), .seconds = 15}.Run(schedule);
  EXPECT_GT(score.found, 0.95 * score.owed);
  EXPECT_LT(score.misnamed, 0.005 * score.observed);
}

TEST(FreeRunningWall, NamesNeitherAnOrdinaryPointerNorAnotherWallsPen) {
  const FreeRunningTrial trial = {.lights = {"1", "1", kFreeRunningCodes[5]}, .seconds = 15};
  EXPECT_EQ(trial.Run(BuiltIn(4)).strokes, 0);
}

TEST(FreeRunningWall, WarnsOfACameraWhoseFramesAreLongerThanASlot) {
  SampleLog log;
  WallPipeline wall("wall", BuiltIn(8), {"cam"}, log);
  int64_t frame = 0;
  Time time = At(1);
  const auto play = [&](double rate_hz) {
    for (int i = 0; i < 60; ++i, time += FromSeconds(1 / rate_hz))
      wall.OnInput(
          0,
          BlobFrame{
              .header = {"cam", 0, time, time}, .width = 640, .height = 480, .exposure = frame++});
    return std::string(wall.warning());
  };
  EXPECT_THAT(play(20), testing::AllOf(testing::HasSubstr("cam is too slow"),
                                       testing::HasSubstr("29 Hz or more")));
  EXPECT_EQ(play(30), "");
}

TEST(FreeRunningWall, NamesTheRealFirmwaresPensThroughARollingShutterCamera) {
  constexpr std::array kIds = {3, 8};
  std::vector<Trace> lasers;
  for (const int id : kIds) {
    Chip pen("standalone_pen", id == 3 ? 1.008 : 0.992);
    for (int bit = 0; bit < 3; ++bit) pen.Drive(14 + bit, ((id - 1) >> bit & 1) == 0);
    pen.Drive(3, true);
    pen.RunUntil(0.2 + 0.01 * id);
    pen.Drive(3, false);
    pen.RunUntil(1.6);
    lasers.push_back(pen.outputs);
  }
  const auto scene = std::make_shared<scene::WallScene>(std::vector<std::string>(2, "1"), 0, At(0));
  scene->RunFree(
      [&](int pen, Time time) { return (lasers[pen].At(ToSeconds(time - At(0))) & 1 << 4) != 0; });
  scene::DisplayPicture picture({scene});

  struct Forwarder : SampleSink {
    void Publish(const Sample& sample) override {
      if (std::holds_alternative<BlobFrame>(sample)) wall.OnInput(0, sample);
    }
    SampleLog log;
    WallPipeline wall{"wall", BuiltIn(8), {"cam"}, log};
  } sink;
  CameraPipeline camera("cam", CameraPipeline::Input::kImages, sink);
  camera.Configure(
      Overlaid(SettingsTable{ImageCameraSettings()}.Defaults(), {{"subtract_background", true}}));
  for (int frame = 1; frame < 90; ++frame) {
    const Time time = At(frame / 60.0);
    camera.OnImage(
        {{.arrival = time, .counter_bits = 0}, picture.Take({640, 480, 0.01, 1, 0.015}, time)});
  }

  std::map<int, Time> named_at;
  for (const PointerFrame& frame : sink.log.pointers) {
    for (const Pointer& pointer : frame.pointers) {
      ASSERT_THAT(kIds, testing::Contains(pointer.id));
      named_at.emplace(pointer.id, frame.header.capture_time);
      const scene::WallPoint truth =
          scene->PenPosition(pointer.id == kIds[0] ? 0 : 1, frame.header.capture_time);
      EXPECT_LT(std::hypot(pointer.x - truth.x, pointer.y - truth.y),
                pointer.observed ? 0.005 : 0.05);
    }
  }
  ASSERT_EQ(named_at.size(), 2);
  for (const auto& [id, time] : named_at) EXPECT_LT(time, At(0.2 + 0.01 * id + 0.6)) << id;
}

}  // namespace
}  // namespace blinktrack::test
