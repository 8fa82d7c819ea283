// From a camera's pictures of a live display to pointers, in colour and in grey.
#include <gmock/gmock.h>

#include <random>
#include <set>

#include "device-backends/core/jpeg.h"
#include "device-backends/simulation/slides.h"
#include "server/room/room.h"
#include "tests/server/pipelines/sample_log.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

using scene::Canvas;
using scene::Pixel;

constexpr scene::Rgb kBoard = {40, 45, 55};

class DisplayRig : public Room::Listener {
 protected:
  struct Shot {
    Pixel from;
    Pixel to;
    scene::Laser laser;

    Pixel middle() const { return {(from.x + to.x) / 2, (from.y + to.y) / 2}; }
  };
  using Pens = std::function<std::vector<Shot>(int frame)>;

  struct Score {
    int expected = 0;
    int found = 0;
    int false_positives = 0;
    std::vector<std::set<uint64_t>> strokes;  // By pen.
    std::vector<std::set<int>> ids;
  };

  explicit DisplayRig(bool colour, const std::string& schedule = "schedule = 'steady'")
      : colour_(colour),
        room_(ConfigOf("[[device]]\nid = 'cam'\ntype = 'v4l2'\n"
                       "settings = { subtract_background = true }\n[[wall]]\nid = 'wall'\n" +
                       schedule),
              *this) {}

  void Publish(const Sample& sample) override { log_.Publish(sample); }

  static Shot At(Pixel place, LaserColour colour = LaserColour::kRed) {
    return {place, place, {.colour = colour}};
  }
  static Pixel Loop(double frame) {
    return {160 + 120 * std::sin(frame / 19), 125 + 85 * std::sin(frame / 13)};
  }
  static std::vector<Shot> Looping(int frame) { return {At(Loop(frame))}; }
  static std::vector<Shot> NoPen(int /*frame*/) { return {}; }

  static Canvas Slide(int number, double white = 200, Pixel shift = {}) {
    Canvas canvas(320, 240, {25, 25, 25});
    scene::DrawSlide(canvas, {15 + shift.x, 15 + shift.y}, {305 + shift.x, 225 + shift.y}, number,
                     white);
    return canvas;
  }

  // Renders these frames at 30 Hz, passes them through MJPEG to the room, and scores the pointers.
  Score Film(int frames, const Pens& pens) {
    Score score;
    for (const int end = frame_ + frames; frame_ < end; ++frame_) {
      Canvas canvas = still_;
      animate_(canvas);
      const std::vector<Shot> shots = pens(frame_);
      for (const Shot& shot : shots) canvas.AddDot(shot.from, shot.to, shot.laser);
      buffer_.Resize(canvas.width(), canvas.height());
      ReadRgb(canvas.row(0), buffer_);
      Image image = buffer_.image();
      if (!colour_) image.chroma = {};
      room_.device(0).OnRecord({.time = test::At(1 + frame_ / 30.0),
                                .channel = Channel::kFrame,
                                .image = *jpeg_.Decode(EncodeJpeg(image, 85))});
      Judge(shots, image, score);
    }
    return score;
  }

  void ExpectNoPointer(int frames) {
    EXPECT_EQ(Film(frames, NoPen).false_positives, 0) << "before frame " << frame_;
  }

  Score ExpectStrokes(int frames, const Pens& pens, double share = 0.97) {
    const Score score = Film(frames, pens);
    EXPECT_GE(score.found, share * score.expected) << "before frame " << frame_;
    EXPECT_EQ(score.false_positives, 0) << "before frame " << frame_;
    EXPECT_THAT(score.strokes, testing::Each(testing::SizeIs(1))) << "before frame " << frame_;
    return score;
  }

  const bool colour_;
  Canvas still_ = Slide(0);
  std::function<void(Canvas&)> animate_ = [](Canvas& /*canvas*/) {};
  int frame_ = 0;
  double tolerance_px_ = 4;
  SampleLog log_;
  Room room_;

 private:
  void Judge(const std::vector<Shot>& shots, const Image& image, Score& score) const {
    score.expected += static_cast<int>(shots.size());
    score.strokes.resize(std::max(score.strokes.size(), shots.size()));
    score.ids.resize(score.strokes.size());
    for (const Pointer& pointer : log_.pointers.back().pointers) {
      if (!pointer.observed) continue;
      const auto miss = [&](const Shot& shot) {
        return std::hypot(shot.middle().x - pointer.x * image.width,
                          shot.middle().y - pointer.y * image.height);
      };
      const auto nearest = std::ranges::min_element(shots, {}, miss);
      if (nearest == shots.end() || miss(*nearest) > 2.5 * tolerance_px_) {
        ++score.false_positives;
      } else if (miss(*nearest) < tolerance_px_) {
        ++score.found;
        score.strokes[nearest - shots.begin()].insert(pointer.stroke);
        score.ids[nearest - shots.begin()].insert(pointer.id);
      }
    }
  }

  ImageBuffer buffer_;
  JpegDecoder jpeg_;
};

class LiveDisplay : public testing::TestWithParam<bool>, public DisplayRig {
 protected:
  LiveDisplay() : DisplayRig(GetParam()) {}
};

INSTANTIATE_TEST_SUITE_P(, LiveDisplay, testing::Bool(),
                         [](const auto& info) { return info.param ? "Colour" : "Grey"; });

TEST_P(LiveDisplay, ReportsAClearDotInItsFirstFrameAndKeepsItThroughChangingSlides) {
  ExpectNoPointer(10);
  ExpectStrokes(1, Looping);
  const std::array slides = {Slide(1), Slide(2), Slide(3), Slide(5)};
  animate_ = [&](Canvas& canvas) { canvas = slides.at(frame_ / 15 % 4); };
  ExpectStrokes(90, Looping);
  ExpectNoPointer(90);
}

TEST_P(LiveDisplay, FindsADotOnScrollingTextAndUnderMovingBalls) {
  animate_ = [this](Canvas& canvas) {
    canvas = Slide(1, 200, {0, 40 - 1.3 * (frame_ % 60)});
    for (const double phase : {0.0, 31.0}) {
      const Pixel ball = Loop(1.7 * frame_ + phase);
      canvas.DrawLine(ball, ball, 18, {200, 200 - 4 * phase, 200 - 5 * phase});
    }
  };
  ExpectNoPointer(40);
  ExpectStrokes(80, Looping);
  ExpectNoPointer(40);
}

TEST_P(LiveDisplay, IgnoresTheInkAndTheCursorThatTheWallDrawsBehindThePen) {
  still_ = Canvas(320, 240, kBoard);
  still_.FillBox({0, 0}, {25, 240}, {200, 200, 200});
  animate_ = [this](Canvas& canvas) {
    const int drawn = std::min(frame_ - 3, 109);
    if (drawn < 10) return;
    still_.DrawLine(Loop(std::max(10, drawn - 1)), Loop(drawn), 1.2, {200, 180, 40});
    scene::DrawCursor(canvas, Loop(drawn), 200);
  };
  ExpectNoPointer(10);
  ExpectStrokes(100, [](int frame) { return std::vector{At(Loop(frame), LaserColour::kGreen)}; });
  ExpectNoPointer(30);
}

TEST_P(LiveDisplay, SeesAPenOnADarkSlideAtOnceAfterAWhiteOne) {
  for (const double white : {200, 255}) {
    still_ = Slide(0, white);
    ExpectNoPointer(60);
    still_ = Canvas(320, 240, kBoard);
    ExpectNoPointer(30);
    ExpectStrokes(10, Looping);
    ExpectNoPointer(15);
    // This pen is fainter than the white was.
    ExpectStrokes(10, [](int frame) {
      return std::vector{Shot{Loop(frame), Loop(frame), {LaserColour::kGreen, 0.5}}};
    });
    ExpectNoPointer(5);
  }
}

TEST_P(LiveDisplay, MakesNoPointerOfAnEdgeOrALampWhenTheCameraIsKnocked) {
  for (const int number : {0, 1}) {
    for (const Pixel shift : {Pixel{0, 0}, {2, 0}, {2, 3}, {-1, 1}, {-3, -2}}) {
      still_ = Slide(number, 200, shift);
      for (const Pixel lamp : {Pixel{7 + shift.x, 60 + shift.y}, {200 + shift.x, 233 + shift.y}})
        still_.DrawLine(lamp, lamp, 2.5, {255, 255, 255});
      ExpectNoPointer(20);
    }
    ExpectStrokes(10, Looping);
  }
}

TEST_P(LiveDisplay, MakesNoPointerOfALampThatAPasserByUncovers) {
  still_.DrawLine({8, 100}, {8, 100}, 2.5, {255, 255, 255});
  animate_ = [this](Canvas& canvas) {
    canvas.FillBox({200.0 - 4 * frame_, 40}, {290.0 - 4 * frame_, 240}, {60, 40, 35});
  };
  ExpectNoPointer(100);
}

TEST_P(LiveDisplay, LeavesNoPointerWhereAMarkerWasTakenAway) {
  for (const double radius : {2, 5, 12}) {
    const Canvas wall(320, 240, {150, 150, 150});
    still_ = wall;
    still_.DrawLine({100, 100}, {100, 110}, radius, {30, 30, 60});
    room_.device(0).Act("relearn_background");
    ExpectNoPointer(20);
    still_ = wall;
    ExpectNoPointer(20);
  }
}

TEST_P(LiveDisplay, FindsARedDotOnAWhiteThatIsNearlyClipped) {
  for (const double white : {238, 244, 248}) {
    still_ = Canvas(320, 240, {white, white, white});
    ExpectNoPointer(30);
    ExpectStrokes(60, Looping);
    ExpectNoPointer(5);
  }
}

// Compression makes a nearly clipped white ring up to clipping around every letter.
TEST_P(LiveDisplay, FindsMostDotsAndNoFalseOnesAmongTextOnANearlyClippedWhite) {
  for (const double white : {238, 244}) {
    still_ = Slide(0, white);
    ExpectNoPointer(30);
    const Score score = Film(60, Looping);
    EXPECT_GE(score.found, 0.8 * score.expected);
    EXPECT_EQ(score.false_positives, 0);
    ExpectNoPointer(5);
  }
}

TEST_P(LiveDisplay, WarnsOnlyWhileThePictureIsTooBright) {
  for (const auto& [white, warned] : {std::pair(225, false), {255, true}, {200, false}}) {
    still_ = Slide(0, white);
    ExpectNoPointer(45);
    EXPECT_EQ(room_.device(0).status().warning.find("too bright") != std::string::npos, warned)
        << white;
  }
}

TEST_P(LiveDisplay, FindsDotsOnMovingContentBesideAClippedWindow) {
  animate_ = [this](Canvas& canvas) {
    canvas = Slide(1, 180, {0, -1.5 * (frame_ % 20)});
    canvas.FillBox({-5, -5}, {45, 245}, {255, 255, 255});
  };
  ExpectNoPointer(30);
  ExpectStrokes(40, [](int frame) { return std::vector{At({120.0 + 2 * frame, 120})}; });
}

TEST_P(LiveDisplay, KeepsTheStrokeOfASwipeThatSmearsOver300Pixels) {
  still_ = Canvas(640, 480, kBoard);
  still_.FillBox({0, 440}, {640, 480}, {200, 200, 200});
  ExpectNoPointer(10);
  tolerance_px_ = 12;
  for (const double peak : {8, 150}) {
    const int first = frame_;
    ExpectStrokes(7, [&](int frame) {
      const std::array<double, 8> xs = {20, 22, 26, 40, 340, 600, 610, 612};
      const auto at = [&](int step) { return Pixel{xs.at(step), 60 + xs.at(step) / 3}; };
      return std::vector{Shot{at(frame - first), at(frame - first + 1), {.peak = peak}}};
    });
    ExpectNoPointer(20);
  }
}

TEST_P(LiveDisplay, KeepsTwoDotsThatAre14PixelsApartAsTwo) {
  for (const int number : {0, 1}) {
    still_ = Slide(number);
    ExpectNoPointer(30);
    ExpectStrokes(60, [](int frame) {
      const Pixel first = Loop(frame / 2.0);
      const double angle = frame / 15.0;
      return std::vector{At(first),
                         At({first.x + 14 * std::cos(angle), first.y + 14 * std::sin(angle)})};
    });
  }
}

TEST_P(LiveDisplay, KeepsTheStrokesOfPensThatCross) {
  ExpectNoPointer(10);
  const Pens pens = [](int frame) {
    return std::vector{At({4.0 * frame + 20, 110}), At({300 - 4.0 * frame, 40 + 2.0 * frame})};
  };
  const Score before = ExpectStrokes(20, pens);
  Film(10, pens);
  EXPECT_EQ(ExpectStrokes(20, pens).strokes, before.strokes);
}

TEST_P(LiveDisplay, HoldsAStillPenForAMinuteWhileSlidesChangeUnderIt) {
  const std::array slides = {Slide(0), Slide(1), Slide(3), Slide(2)};
  animate_ = [&](Canvas& canvas) { canvas = slides.at(frame_ / 200 % 4); };
  ExpectNoPointer(10);
  ExpectStrokes(1800, [](int /*frame*/) { return std::vector{At({101.3, 120.6})}; }, 0.99);
  ExpectNoPointer(20);
}

TEST_P(LiveDisplay, HoldsAStillPenOnAWhiteThatIsNearlyClipped) {
  for (const double white : {238, 245}) {
    still_ = Canvas(320, 240, {white, white, white});
    ExpectNoPointer(30);
    ExpectStrokes(150, [](int /*frame*/) { return std::vector{At({101.3, 120.6})}; });
    ExpectNoPointer(5);
  }
}

TEST_P(LiveDisplay, FindsAnUnclippedDotOnMovingContentRightAfterAClippedFlash) {
  animate_ = [this](Canvas& canvas) {
    canvas = frame_ / 6 == 3 ? Canvas(320, 240, {255, 255, 255})
                             : Slide(1, 150, {0, -1.0 * (frame_ % 30)});
  };
  ExpectNoPointer(45);
  ExpectStrokes(
      30,
      [](int frame) {
        return std::vector{Shot{Loop(frame), Loop(frame), {LaserColour::kGreen, 1.2}}};
      },
      0.85);
}

TEST_P(LiveDisplay, FindsAPenAgainWhereItWasInTheFirstFrame) {
  const Pens still = [](int /*frame*/) { return std::vector{At({250, 215})}; };
  Film(30, still);
  ExpectNoPointer(30);
  ExpectStrokes(10, still);
}

TEST_P(LiveDisplay, SeesEveryTapOfAFaintPenOnOnePlace) {
  still_ = Slide(1);
  ExpectNoPointer(10);
  for (int tap = 0; tap < 12; ++tap) {
    ExpectStrokes(6, [](int /*frame*/) {
      return std::vector{Shot{{290, 205}, {290, 205}, {LaserColour::kGreen, 0.5}}};
    });
    ExpectNoPointer(6);
  }
}

class ColourDisplay : public testing::Test, public DisplayRig {
 protected:
  ColourDisplay() : DisplayRig(true, "schedule = 'colour'\ncolours = ['blue', 'red', 'green']") {}
};

TEST_F(ColourDisplay, IdentifiesEachPenByItsHaloOnLightDarkAndColouredSlides) {
  for (int number = 0; number < 4; ++number) {
    still_ = Slide(number);
    ExpectNoPointer(20);
    const Score score = ExpectStrokes(
        40,
        [](int frame) {
          const double y = 22 + 4.5 * (frame % 60 - 20);
          return std::vector{At({70, y}, LaserColour::kRed), At({150, y}, LaserColour::kGreen),
                             At({230, y}, LaserColour::kBlue)};
        },
        0.85);
    EXPECT_THAT(score.ids, testing::ElementsAre(std::set{2}, std::set{3}, std::set{1})) << number;
  }
}

TEST_F(ColourDisplay, IgnoresAMousesCursorOnAPlainDarkBoard) {
  still_ = Canvas(320, 240, kBoard);
  animate_ = [this](Canvas& canvas) {
    scene::DrawCursor(canvas, Loop(frame_ / 20 % 2 == 0 ? frame_ : 50), 200);
  };
  Film(120, NoPen);
  EXPECT_THAT(log_.blobs, testing::Each(testing::Field(&BlobFrame::blobs, testing::IsEmpty())));
}

TEST_F(ColourDisplay, FindsAWeakRedDotThatIsDarkerThanWhiteInLuma) {
  const std::array slides = {Slide(1), Slide(3)};
  animate_ = [&](Canvas& canvas) { canvas = slides.at(frame_ / 15 % 2); };
  ExpectNoPointer(20);
  ExpectStrokes(
      60, [](int frame) { return std::vector{Shot{Loop(frame), Loop(frame), {.peak = 1.8}}}; },
      0.9);
}

class GreyCameraOnAColourWall : public testing::Test, public DisplayRig {
 protected:
  GreyCameraOnAColourWall() : DisplayRig(false, "schedule = 'colour'") {}
};

TEST_F(GreyCameraOnAColourWall, IdentifiesNoPenAndSaysWhy) {
  ExpectNoPointer(10);
  EXPECT_EQ(Film(20, Looping).found, 0);
  EXPECT_THAT(room_.StatusOfStage(0).warning, testing::HasSubstr("no colour"));
}

}  // namespace
}  // namespace blinktrack::test
