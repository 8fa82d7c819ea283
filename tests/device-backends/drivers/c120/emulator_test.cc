// Tests that the emulated C120 applies each setting to its frames.
#include "device-backends/drivers/c120/emulator/emulator.h"

#include <gmock/gmock.h>

#include <algorithm>

#include "tests/device-backends/drivers/c120/frames.h"

namespace blinktrack::test {
namespace {

// What the emulator sends in the second after it is started with these settings.
FrameLog OneSecondWith(const Values& changes) {
  c120::Emulator camera({std::make_shared<scene::WallScene>(scene::WallScene::SixPens(At(0)))}, {});
  for (const Bytes& command : c120::StartSequence(c120::ConfigurationOf(C120Settings(changes)))) {
    camera.Receive(0x02, command, At(0.999));
  }
  FrameLog log;
  const auto next = [&] { return camera.NextSend(0x86).value_or(Time::max()); };
  const Time end = next() + 999ms;
  while (next() < end) log.Feed(camera.Send(0x86, next()).value_or(Bytes()));
  return log;
}

std::vector<std::array<int, 3>> AllRuns(const FrameLog& log) {
  std::vector<std::array<int, 3>> runs;
  for (const DecodedFrame& frame : log.frames)
    std::ranges::copy(frame.runs, std::back_inserter(runs));
  return runs;
}

// The reflection is at wire row 38, and the pens stay below row 45 in this second.
bool ShowsAPen(const DecodedFrame& frame) {
  return std::ranges::any_of(frame.runs, [](const auto& run) { return run[0] > 44; });
}

TEST(C120Emulator, RunsAtTheRateItIsGiven) {
  EXPECT_EQ(OneSecondWith({}).frames.size(), 120);
  EXPECT_EQ(OneSecondWith({{"frame_rate", 48}}).frames.size(), 48);
}

TEST(C120Emulator, SkipsFramesForDecimation) {
  const std::vector<int> counters = OneSecondWith({{"decimation", 2}}).Counters();
  ASSERT_EQ(counters.size(), 40);
  EXPECT_EQ(counters[1] - counters[0], 3);
}

TEST(C120Emulator, CropsToItsWindow) {
  const auto runs = AllRuns(OneSecondWith(
      {{"window_left", 200}, {"window_right", 600}, {"window_top", 60}, {"window_bottom", 250}}));
  EXPECT_FALSE(runs.empty());
  EXPECT_LT(runs.size(), AllRuns(OneSecondWith({})).size());
  for (const auto& [row, first, last] : runs) {
    EXPECT_TRUE(row >= 60 && row <= 250 && first >= 200 && last <= 600);
  }
}

TEST(C120Emulator, FiltersRunsByLength) {
  const auto runs = AllRuns(OneSecondWith({{"min_run_length", 5}, {"max_run_length", 6}}));
  EXPECT_FALSE(runs.empty());
  for (const auto& [row, first, last] : runs) EXPECT_THAT(last - first + 1, testing::AnyOf(5, 6));
}

TEST(C120Emulator, SeesLessWithAHigherThresholdOrAShorterExposure) {
  const size_t usual = AllRuns(OneSecondWith({})).size();
  EXPECT_LT(AllRuns(OneSecondWith({{"threshold", 253}})).size(), usual);
  EXPECT_THAT(AllRuns(OneSecondWith({{"exposure", 0}})), testing::IsEmpty());
}

TEST(C120Emulator, ShowsPensOnlyInTheirSlotsUnlessTheExposureOutlastsTheFrame) {
  const auto leaks = [](const Values& changes) {
    return std::ranges::count_if(OneSecondWith(changes).frames, [](const DecodedFrame& frame) {
      return ShowsAPen(frame) && (frame.counter % 10 == 0 || frame.counter % 10 > 6);
    });
  };
  EXPECT_EQ(leaks({{"exposure", 110}}), 0);
  EXPECT_GT(leaks({{"exposure", 399}}), 0);
}

TEST(C120Emulator, SendsNoPacketsInGreyscale) {
  FrameLog log = OneSecondWith({{"greyscale", true}});
  log.decoder->Finish(log);
  EXPECT_TRUE(log.frames.empty());
  EXPECT_GT(log.decoder->errors()["skipped_bytes"], 0);
}

}  // namespace
}  // namespace blinktrack::test
