// `blinktrackd decode` on C120 wire logs.
#include <gmock/gmock.h>

#include <sstream>

#include "tests/support/c120_packets.h"
#include "tests/system/server.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

Outcome DecodeWall(const std::string& log) {
  const ScratchFolder folder;
  return RunToEnd({"blinktrackd", "decode", "--config", folder.Write("room.toml", kEmulatedWall),
                   folder.Write("wire.log", log)});
}

std::vector<v1::Sample> SamplesOf(const Outcome& outcome) {
  std::vector<v1::Sample> samples;
  std::istringstream lines(outcome.out);
  for (std::string line; std::getline(lines, line);) samples.push_back(FromJson<v1::Sample>(line));
  return samples;
}

// A log of pen 3 resting at pixel (71, 145) for a second. Each line starts with `prefix`, a format
// string that is given the time.
std::string RestingPen(const std::string& prefix) {
  std::string log;
  for (int frame = 0; frame < 120; ++frame) {
    const auto runs = frame % 10 == 3 ? C120Runs({{71, 145}}) : C120Runs({});
    log += fmt::format(fmt::runtime(prefix), 7 + frame / 120.0) + HexOf(C120Packet(frame, runs)) +
           "\n";
  }
  return log;
}

TEST(Decode, PrintsPointersAndLiftsThemAtTheEnd) {
  const std::string log = RestingPen("{:.6f} left data ");
  const Outcome outcome = DecodeWall(log);
  EXPECT_EQ(outcome.exit_code, 0);
  const std::vector<v1::Sample> samples = SamplesOf(outcome);
  ASSERT_EQ(samples.size(), 2 * 120 + 1);
  const v1::PointerFrame& frame = samples[size_t{2} * 63].pointers();
  EXPECT_EQ(frame.frame(), 63);
  EXPECT_EQ(frame.header().receive_time().nanos(), 525'000'000);
  ASSERT_EQ(frame.pointers_size(), 1);
  EXPECT_EQ(frame.pointers(0).id(), 3);
  EXPECT_NEAR(frame.pointers(0).x(), 0.2, 1e-9);
  EXPECT_NEAR(frame.pointers(0).y(), 0.5, 1e-9);
  EXPECT_TRUE(samples.back().has_pointers() && samples.back().pointers().pointers().empty());
  EXPECT_EQ(DecodeWall(log).out, outcome.out);
}

TEST(Decode, AcceptsLinesWithoutADeviceOrATime) {
  EXPECT_EQ(DecodeWall(RestingPen("{:.6f}\t")).out,
            DecodeWall(RestingPen("{:.6f} left data ")).out);
  EXPECT_EQ(SamplesOf(DecodeWall(RestingPen(""))).at(200).pointers().pointers_size(), 1);
}

TEST(Decode, ObeysSettingsInTheLog) {
  const std::string masked = R"(6.0 left settings {"masks": [[60, 140, 80, 150]]})"
                             "\n";
  EXPECT_THAT(DecodeWall(masked + RestingPen("{:.6f} ")).out, Not(HasSubstr("area")));
}

TEST(Decode, RefusesABadLineWithItsLineNumber) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"1.0 right data 00", R"(the configuration has no device "right")"},
      {"1.0 left data 0g", R"("0g" is not bytes in hex)"},
      {R"(1.0 left settings {"threshold": 0})", "threshold must be a whole number from 1 to 253"},
      {"1.0 left settings [", R"("[" is not a JSON object)"},
  };
  for (const auto& [line, message] : cases) {
    const Outcome outcome = DecodeWall("# blinktrack wire log 1\n\n" + line);
    EXPECT_EQ(outcome.exit_code, 1);
    EXPECT_THAT(outcome.err, HasSubstr("wire.log:3: " + message));
  }
}

}  // namespace
}  // namespace blinktrack::test
