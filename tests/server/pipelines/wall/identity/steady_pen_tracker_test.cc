// Tests strokes and IDs on steady and colour walls, from a camera's blobs.
#include <gmock/gmock.h>

#include <set>

#include "server/room/room.h"
#include "tests/server/pipelines/sample_log.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

using testing::ElementsAre;

constexpr ColourLikelihoods kSurelyRed = {0.998F, 0.001F, 0.001F};
constexpr ColourLikelihoods kSurelyGreen = {0.001F, 0.998F, 0.001F};

class SteadyWall : public Room::Listener {
 public:
  explicit SteadyWall(const std::string& keys, double rate_hz = 30)
      : rate_hz_(rate_hz),
        room_(
            ConfigOf("cluster.nats = 'nats://broker'\n[[wall]]\nid = 'wall'\ncameras = ['cam']\n" +
                     keys),
            *this) {}

  // Shows the same blobs for so many frames, as another server's camera.
  void Show(const std::vector<Blob>& blobs, int frames = 1) {
    for (; frames > 0; --frames, ++frame_) {
      const Time time = At(1 + frame_ / rate_hz_);
      room_.OnRemoteSample(BlobFrame{{"cam", 0, time, time}, blobs, 640, 480, frame_});
    }
  }

  // The ID and stroke of each pen that is on.
  std::vector<std::pair<int, uint64_t>> IdsAndStrokes() const {
    std::vector<std::pair<int, uint64_t>> pens;
    for (const Pointer& pointer : pointers()) pens.emplace_back(pointer.id, pointer.stroke);
    return pens;
  }
  std::span<const Pointer> pointers() const { return log_.pointers.back().pointers; }

 private:
  void Publish(const Sample& sample) override { log_.Publish(sample); }

  const double rate_hz_;
  int frame_ = 0;
  SampleLog log_;
  Room room_;
};

Blob DotAt(double x, std::optional<ColourLikelihoods> colour = std::nullopt, double area = 12) {
  return {.x = x, .y = 200, .area = area, .colour = colour};
}

TEST(SteadyWall, SeparatesTwoTapsThatAre200MillisecondsApartAtAnyRate) {
  for (const char* schedule : {"schedule = 'steady'", "schedule = 'colour'"}) {
    for (const int rate_hz : {15, 30, 60, 120}) {
      SteadyWall wall(schedule, rate_hz);
      // Each tap lasts a third of the 200 ms.
      wall.Show({DotAt(100, kSurelyRed)}, rate_hz / 15);
      wall.Show({}, 2 * rate_hz / 15);
      wall.Show({DotAt(100, kSurelyRed)});
      EXPECT_THAT(wall.IdsAndStrokes(), ElementsAre(std::pair(1, 2))) << rate_hz;
    }
  }
}

TEST(SteadyWall, KeepsAStrokeThroughAGapUpToItsSetting) {
  for (const auto& [keys, frames] :
       {std::pair("", 2), {"stroke_gap_seconds = 0.51", 15}, {"stroke_gap_seconds = 0", 0}}) {
    SteadyWall wall(std::string("schedule = 'steady'\n") + keys);
    for (const int stroke : {1, 2}) {
      wall.Show({DotAt(100)}, 3);
      wall.Show({}, frames + stroke - 1);
      wall.Show({DotAt(100)});
      EXPECT_THAT(wall.IdsAndStrokes(), ElementsAre(std::pair(1, stroke))) << keys;
    }
  }
}

TEST(SteadyWall, KeepsBothStrokesWhilePensShareADotAndTravelTogether) {
  SteadyWall wall("schedule = 'steady'");
  for (int gap = 40; gap > 4; gap -= 4) wall.Show({DotAt(200 - gap), DotAt(200 + gap)});
  for (int frame = 0; frame < 200; ++frame) {
    wall.Show({DotAt(200 + 60 * std::sin(frame / 10.0), std::nullopt, 20)});
    ASSERT_THAT(wall.IdsAndStrokes(), ElementsAre(std::pair(1, 1), std::pair(2, 2))) << frame;
  }
  for (int gap = 6; gap < 40; gap += 4) wall.Show({DotAt(255 - gap), DotAt(255 + gap)});
  EXPECT_THAT(wall.IdsAndStrokes(), ElementsAre(std::pair(1, 1), std::pair(2, 2)));
  EXPECT_TRUE(wall.pointers()[0].observed && wall.pointers()[1].observed);
}

TEST(SteadyWall, LiftsAPenThatWasSwitchedOffInsideAnothersDot) {
  SteadyWall wall("schedule = 'steady'");
  wall.Show({DotAt(194), DotAt(206)}, 5);
  wall.Show({DotAt(200)}, 30);
  EXPECT_EQ(wall.pointers().size(), 2);
  EXPECT_EQ(std::ranges::count(wall.pointers(), true, &Pointer::observed), 1);
  wall.Show({DotAt(200)}, 35);
  EXPECT_EQ(wall.pointers().size(), 1);
}

TEST(SteadyWall, LetsPensThatCrossComeOutOnTheFarSides) {
  SteadyWall wall("schedule = 'steady'");
  for (int x = -60; x <= 60; x += 3)
    wall.Show(std::abs(x) < 7 ? std::vector{DotAt(200)}
                              : std::vector{DotAt(200 + x), DotAt(200 - x)});
  EXPECT_THAT(wall.IdsAndStrokes(), ElementsAre(std::pair(1, 1), std::pair(2, 2)));
  EXPECT_NEAR(wall.pointers()[0].x, 260.0 / 640, 1e-9);
}

TEST(ColourWall, KeepsTheIdsOfPensThatMeetAndTurnBack) {
  SteadyWall wall("schedule = 'colour'\ncolours = ['green', 'red']");
  for (int x = -60; x <= 60; x += 3) {
    wall.Show(std::abs(x) < 7 ? std::vector{DotAt(200, {{0.5F, 0.5F, 0}})}
                              : std::vector{DotAt(200 - std::abs(x), kSurelyRed),
                                            DotAt(200 + std::abs(x), kSurelyGreen)});
  }
  EXPECT_THAT(wall.IdsAndStrokes(), ElementsAre(std::pair(1, 2), std::pair(2, 1)));
  EXPECT_NEAR(wall.pointers()[0].x, 260.0 / 640, 1e-9);
}

TEST(ColourWall, IdentifiesAPenOnlyOnceItsColourIsCertainAndListed) {
  SteadyWall wall("schedule = 'colour'\ncolours = ['red']");
  const std::vector dots = {DotAt(100, {{0.8F, 0.2F, 0}}), DotAt(400, kSurelyGreen)};
  wall.Show(dots, 2);  // The odds are 16 to 1.
  EXPECT_THAT(wall.pointers(), testing::IsEmpty());
  wall.Show(dots);  // 64 to 1.
  ASSERT_THAT(wall.IdsAndStrokes(), ElementsAre(std::pair(1, 1)));
  EXPECT_NEAR(wall.pointers()[0].x, 100.0 / 640, 1e-9);
}

TEST(ColourWall, RefusesColoursThatItCannotTellApart) {
  for (const auto& [keys, message] :
       {std::pair("schedule = 'colour'\ncolours = ['red', 'red']", "List each colour once"),
        {"schedule = 'colour'\ncolours = ['gren']", R"(Did you mean "green"?)"},
        {"schedule = 'colour'\ncolours = []", "at least one"},
        {"schedule = 'colour'\npointers = 2", "already give the pointers"},
        {"colours = ['red']", R"(needs schedule = "colour")"},
        {"stroke_gap_seconds = 9", "from 0 to 5"}}) {
    const std::string toml = "[[device]]\nid = 'cam'\ntype = 'v4l2'\n[[wall]]\nid = 'wall'\n";
    EXPECT_THAT(MessageOf(TryConfig(toml + keys).status()), testing::HasSubstr(message));
  }
}

}  // namespace
}  // namespace blinktrack::test
