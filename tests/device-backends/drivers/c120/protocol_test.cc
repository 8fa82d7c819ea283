// Tests the C120's commands against Mohaghegh's report, and the parsing of its replies.
#include "device-backends/drivers/c120/protocol.h"

#include <gmock/gmock.h>

#include <algorithm>

#include "tests/device-backends/drivers/c120/frames.h"

namespace blinktrack::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::IsSupersetOf;

std::vector<std::string> HexStrings(const c120::Commands& commands) {
  std::vector<std::string> texts(commands.size());
  std::ranges::transform(commands, texts.begin(), HexOf);
  return texts;
}

std::vector<std::string> StartWith(const Values& changes) {
  return HexStrings(c120::StartSequence(c120::ConfigurationOf(C120Settings(changes))));
}

TEST(C120Protocol, StopsAsTheReportDoes) {
  EXPECT_THAT(HexStrings(c120::StopSequence()),
              ElementsAre("14 01", "12", "10 00 20", "10 00 80", "10 00 10", "10 00 40", "13"));
}

TEST(C120Protocol, StartsWithTheReportsCommandsInItsOrderAndLeavesTheRingOff) {
  EXPECT_THAT(HexStrings(c120::QuietSequence()),
              ElementsAre("14 01", "12", "10 00 80", "10 00 20", "13"));
  const std::vector<std::string> sent = StartWith({});
  auto next = sent.begin();
  for (const char* command :
       {"19 14 0f 00 00", "14 01", "12", "15 87 01 00", "14 01", "19 03 0f 00 00", "12", "14 00",
        "19 07 0f 00 36", "14 00", "12", "10 20 20"}) {
    next = std::find(next, sent.end(), command);
    ASSERT_NE(next++, sent.end()) << command;
  }
  EXPECT_THAT(sent, Contains("19 0c 0f 00 00"));
  EXPECT_THAT(sent, testing::Not(Contains("10 80 80")));
}

TEST(C120Protocol, WritesEachSettingAsInTheReportsExamples) {
  EXPECT_THAT(StartWith({{"threshold", 253},
                         {"exposure", 399},
                         {"min_run_length", 399},
                         {"max_run_length", 399},
                         {"decimation", 399},
                         {"camera_id", 1},
                         {"window_right", 399},
                         {"window_bottom", 399},
                         {"greyscale", true},
                         {"ir_ring", true},
                         {"ir_brightness", 7},
                         {"red_led", true},
                         {"case_led", true}}),
              IsSupersetOf({"15 fd 01 00", "23 40 1c 8f 00 00", "23 40 1d 01 00 00",
                            "23 40 00 84 00 00", "19 0e 0f 01 8f", "19 0f 0f 01 8f",
                            "19 0c 0f 01 8f", "19 07 0f 00 01", "19 08 0f 00 00", "19 09 0f 01 8f",
                            "19 0a 0f 00 00", "19 0b 0f 01 8f", "19 03 0f 00 01", "14 00",
                            "19 04 0f 00 07", "10 80 80", "10 10 10", "10 40 40"}));
}

TEST(C120Protocol, LatchesTheExposureWithTheNextRateUp) {
  const std::vector<std::pair<int, std::string>> cases = {
      {120, "84"}, {81, "84"}, {80, "8c"}, {60, "94"}, {45, "9c"}, {25, "a4"},
      {24, "ac"},  {20, "b4"}, {13, "bc"}, {9, "c4"},  {3, "cc"}};
  for (const auto& [rate, byte] : cases) {
    EXPECT_THAT(StartWith({{"frame_rate", rate}}), Contains("23 40 00 " + byte + " 00 00")) << rate;
  }
}

TEST(C120Protocol, ReadsRepliesByTheirType) {
  const Bytes information = Hex("14 40 02 01 02 30 39 06 00 00 78 01 63 01 20 00 00 00 00 00");
  EXPECT_EQ(c120::ReadInformation(information).value_or(c120::Information()).serial, 12345);
  EXPECT_FALSE(c120::ReadStatus(information));
  EXPECT_TRUE(
      c120::ReadStatus(Hex("07 20 01 01 6d 31 02")).value_or(c120::CameraStatus()).fpga_loaded);
  EXPECT_FALSE(c120::ReadInformation(Hex("14 40 02")));
}

}  // namespace
}  // namespace blinktrack::test
