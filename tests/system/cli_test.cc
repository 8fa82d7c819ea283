// The `blinktrack` command line, against the built server.
#include <gmock/gmock.h>

#include <csignal>
#include <sstream>

#include "tests/system/server.h"

namespace blinktrack::test {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;

TEST(Cli, ListsTheDemoWithAFileAddedToIt) {
  Server server("[[device]]\nid = 'extra'\ntype = 'c120'\nemulated = true", {"--demo"});
  ASSERT_TRUE(server.Reaches("extra", v1::STATE_RUNNING) &&
              server.Reaches("left", v1::STATE_RUNNING));
  EXPECT_THAT(server.Cli({"devices"}).out,
              AllOf(ContainsRegex("extra +c120 \\(emulated\\) +running"),
                    ContainsRegex("wall +wall +running")));
  EXPECT_EQ(FromJson<v1::ListDevicesResponse>(server.Cli({"devices", "--json"}).out).walls(0).id(),
            "wall");
}

TEST(Cli, GetsAndSetsSettings) {
  Server server(kEmulatedWall);
  EXPECT_EQ(server.Cli({"set", "left", "threshold=150", "ir_ring", "on", "masks=[[1,2,3,4]]"}).out,
            "ir_ring = true\nmasks = [[1,2,3,4]]\nthreshold = 150\n");
  const Outcome refused = server.Cli({"set", "left", "threshold=7", "exposure=400"});
  EXPECT_EQ(refused.exit_code, 1);
  EXPECT_THAT(refused.err, HasSubstr("left: exposure must be a whole number from 0 to 399 lines"));
  EXPECT_EQ(server.Cli({"get", "left", "threshold"}).out, "150\n");
  EXPECT_EQ(server.Cli({"set", "left", "threshold=default"}).out, "threshold = 135\n");
  EXPECT_THAT(server.Cli({"get"}).out, ContainsRegex("exposure +100 +0\\.\\.399 lines"));
}

TEST(Cli, RunsAnAction) {
  Server server(kEmulatedWall);
  ASSERT_TRUE(server.Reaches("left", v1::STATE_RUNNING));
  EXPECT_THAT(server.Cli({"run", "left", "identify", "seconds=0.5"}).out,
              HasSubstr("revision = 6"));
  EXPECT_THAT(server.Cli({"run", "left", "identfy"}).err, HasSubstr(R"(Did you mean "identify"?)"));
}

TEST(Cli, WatchesAsJsonLinesInAPipe) {
  Server server(kEmulatedWall);
  std::istringstream lines(server.Cli({"watch", "--count", "5"}).out);
  int count = 0;
  for (std::string line; std::getline(lines, line); ++count) {
    EXPECT_EQ(FromJson<v1::PointerFrame>(line).header().source(), "wall");
  }
  EXPECT_EQ(count, 5);
  EXPECT_EQ(FromJson<v1::BlobFrame>(server.Cli({"watch", "left", "-n", "1"}).out).width(), 355);
}

TEST(Cli, DrawsTheWallInATerminalAndRestoresTheScreen) {
  Server server(kEmulatedWall);
  Process watch({"blinktrack", "--server", server.address(), "watch"}, Process::Output::kTerminal);
  EXPECT_TRUE(Eventually(
      [&] { return testing::Value(watch.out(), ContainsRegex("6(\x1b\\[m)? 0\\.[0-9]+,0")); }));
  watch.Signal(SIGINT);
  EXPECT_EQ(watch.Wait(), 0);
  EXPECT_THAT(watch.out(), AllOf(HasSubstr("┌──"), testing::EndsWith("\x1b[?1049l")));
}

TEST(Cli, LeavesWatchAtTheKeyQAndRestoresTheTerminal) {
  Server server(kEmulatedWall);
  Process watch({"blinktrack", "--server", server.address(), "watch"}, Process::Output::kTerminal);
  ASSERT_TRUE(Eventually([&] { return testing::Value(watch.out(), HasSubstr("q quits")); }));
  EXPECT_FALSE(watch.TerminalEchoes());
  watch.Type("xq");
  EXPECT_EQ(watch.Wait(), 0);
  EXPECT_TRUE(watch.TerminalEchoes());
  EXPECT_THAT(watch.out(), testing::EndsWith("\x1b[?1049l"));
}

TEST(Cli, SaysWhenNoServerAnswers) {
  const std::string address = Server("").address();
  const Outcome outcome = RunToEnd({"blinktrack", "--server", address, "devices"});
  EXPECT_EQ(outcome.exit_code, 3);
  EXPECT_THAT(outcome.err, HasSubstr("no server answers at " + address));
}

}  // namespace
}  // namespace blinktrack::test
