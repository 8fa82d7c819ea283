// Records wire logs from the built server, then decodes and replays them.
#include <gmock/gmock.h>
#include <google/protobuf/util/message_differencer.h>

#include <csignal>

#include "tests/system/server.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

template <typename Message>
std::vector<Message> LinesOf(const std::string& text) {
  std::vector<Message> messages;
  std::istringstream lines(text.substr(0, text.rfind('\n')));
  for (std::string line; std::getline(lines, line);) messages.push_back(FromJson<Message>(line));
  return messages;
}

template <typename Message>
const Message& WithSameReceiveTime(const std::vector<Message>& live, const Message& decoded) {
  const auto arrival = [](const Message& message) {
    return message.header().receive_time().SerializeAsString();
  };
  const auto found = std::ranges::find(live, arrival(decoded), arrival);
  if (found == live.end())
    throw std::runtime_error("nothing live arrived with " + decoded.ShortDebugString());
  return *found;
}

class Recording : public testing::Test {
 protected:
  // Records a running server to `log_`, and returns what was streamed meanwhile.
  template <typename Message>
  std::vector<Message> Record(Server& server, const std::string& source, const std::string& kind) {
    Process watcher({"blinktrack", "-s", server.address(), "watch", source, kind});
    EXPECT_TRUE(Eventually([&] { return !watcher.out().empty(); }));
    const Outcome recorded = server.Cli({"record", log_, source, "--seconds", "2.5"});
    EXPECT_EQ(recorded.exit_code, 0) << recorded.err;
    const size_t before = watcher.out().size();
    EXPECT_TRUE(Eventually([&] { return watcher.out().size() > before + 20'000; }));
    return LinesOf<Message>(watcher.out());
  }

  std::vector<v1::Sample> Decoded(const std::string& toml) {
    return LinesOf<v1::Sample>(
        RunToEnd({"blinktrackd", "decode", "--config", folder_.Write("room.toml", toml), log_})
            .out);
  }

  ScratchFolder folder_;
  std::string log_ = folder_.path() / "my wire.log";
};

TEST_F(Recording, OfAWallDecodesToThePointersThatWereStreamed) {
  const ScratchFolder state;
  std::filesystem::create_directory(state.path() / "wall");
  state.Write("wall/wall.csv",
              "camera,image_x,image_y,wall_x,wall_y\nleft,0,0,1,0\nleft,355,0,0,0\nleft,0,290,1,"
              "1\nleft,355,290,0,1\n");
  Server server(kEmulatedWall, {"--state-dir", state.path()});
  ASSERT_TRUE(server.Set("left", R"({"masks": [[0, 0, 60, 290]]})").ok());
  ASSERT_TRUE(Eventually([&] {
    return server.Metric(R"(blinktrack_samples_total{source="wall",kind="pointers"})") > 300;
  }));
  const auto live = Record<v1::PointerFrame>(server, "wall", "pointers");
  int compared = 0;
  for (const v1::Sample& sample : Decoded(kEmulatedWall)) {
    if (sample.pointers().header().sequence() < 100 || sample.pointers().pointers().empty())
      continue;
    const auto streamed =
        std::ranges::find(live, sample.pointers().frame(), &v1::PointerFrame::frame);
    ASSERT_NE(streamed, live.end());
    for (const v1::Pointer& pointer : sample.pointers().pointers()) {
      if (!pointer.observed()) continue;
      const auto match = std::ranges::find(streamed->pointers(), pointer.id(), &v1::Pointer::id);
      ASSERT_NE(match, streamed->pointers().end());
      EXPECT_EQ(std::pair(pointer.x(), pointer.y()), std::pair(match->x(), match->y()));
      ++compared;
    }
  }
  EXPECT_GT(compared, 30);
  EXPECT_THAT(folder_.Read("my wire.log"), HasSubstr(" left sent 1400\n"));
  EXPECT_THAT(server.Cli({"record", log_}).err, HasSubstr("is there already"));
}

TEST_F(Recording, OfAWallWithAControllerCarriesItsConfirmedPhase) {
  Server server("", {"--demo"});
  // Wait until probing has ended, so that `decode` must use the phase saved in the log.
  ASSERT_TRUE(Eventually([&] {
    return server.Cli({"devices"}).out.find("phase confirmed") != std::string::npos &&
           server.Cli({"get", "lasers", "probe"}).out == "false\n";
  }));
  const auto live = Record<v1::PointerFrame>(server, "wall", "pointers");
  int compared = 0;
  for (const v1::Sample& sample :
       LinesOf<v1::Sample>(RunToEnd({"blinktrackd", "decode", "--demo", log_}).out)) {
    const auto streamed =
        std::ranges::find(live, sample.pointers().frame(), &v1::PointerFrame::frame);
    for (const v1::Pointer& pointer : sample.pointers().pointers()) {
      if (streamed == live.end() || !pointer.observed()) continue;
      const auto match = std::ranges::find(streamed->pointers(), pointer.id(), &v1::Pointer::id);
      if (match == streamed->pointers().end() || !match->observed()) continue;
      EXPECT_LT(std::hypot(pointer.x() - match->x(), pointer.y() - match->y()), 0.02);
      ++compared;
    }
  }
  EXPECT_GT(compared, 100);
}

TEST_F(Recording, OfAHeadsetCarriesItsModelAndItsFrames) {
  const std::string toml = "[[device]]\nid = 'dk2'\ntype = 'dk2'\nemulated = true";
  Server server(toml);
  const auto live = Record<v1::Pose>(server, "dk2", "pose");
  std::optional<v1::Pose> last;
  for (const v1::Sample& sample : Decoded(toml)) {
    if (sample.pose().position_tracked()) last = sample.pose();
  }
  ASSERT_TRUE(last);
  const v1::Pose& streamed = WithSameReceiveTime(live, last.value_or(v1::Pose()));
  EXPECT_NEAR(last.value_or(v1::Pose()).position().z(), streamed.position().z(), 0.01);
  EXPECT_NEAR(last.value_or(v1::Pose()).yaw(), streamed.yaw(), 1);
}

TEST_F(Recording, IsReplayedInALoopWithIncreasingSequenceNumbers) {
  {
    Server server(kEmulatedWall);
    ASSERT_TRUE(server.Set("left", R"({"threshold": 120})").ok());
    server.AwaitPointers(6);
    ASSERT_EQ(server.Cli({"record", log_, "--seconds", "0.7"}).exit_code, 0);
  }
  const std::string toml = "device = [{ id = 'left', type = 'c120' }]\nwall = [{ id = 'wall' }]";
  Server server(toml, {"--replay", log_, "--loop"});
  const Time start = Now();
  const auto frames = LinesOf<v1::PointerFrame>(server.Cli({"watch", "wall", "-n", "300"}).out);
  ASSERT_EQ(frames.size(), 300);
  EXPECT_GT(CaptureTimeOf(frames.back().header()), start + 2s);
  std::set<uint64_t> strokes;
  for (size_t i = 1; i < frames.size(); ++i) {
    EXPECT_EQ(frames[i].header().sequence(), frames[i - 1].header().sequence() + 1);
    EXPECT_GE(frames[i].frame(), frames[i - 1].frame());
    for (const v1::Pointer& pointer : frames[i].pointers()) strokes.insert(pointer.stroke());
  }
  EXPECT_GT(strokes.size(), 12);
  EXPECT_EQ(server.Cli({"get", "left", "threshold"}).out, "120\n");
  EXPECT_THAT(server.Set("left", R"({"threshold": 9})").error_message(),
              HasSubstr("being replayed"));
  EXPECT_EQ(Server(toml, {"--replay", log_}).process().Wait(), 0);
}

}  // namespace
}  // namespace blinktrack::test
