// From a webcam's pictures to steady pointers, in scenes with the traits of real footage.
#include <gmock/gmock.h>
#include <hwy/targets.h>
#include <turbojpeg.h>

#include <random>
#include <set>

#include "server/pipelines/blobs/dot_detector.h"
#include "server/room/room.h"
#include "tests/server/pipelines/sample_log.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

constexpr int kWidth = 320;
constexpr int kHeight = 240;

class LaserScene : public testing::Test, public Room::Listener {
 protected:
  using Position = std::optional<Vec2>;

  struct Tally {
    int lit = 0;
    int right = 0;
    int false_alarms = 0;
    std::set<uint64_t> strokes;
  };

  LaserScene() {
    std::normal_distribution<float> normal;
    for (float& each : noise_) each = normal(random_);
    for (int i = 0; i < kWidth * kHeight; ++i)
      surface_[i] = std::lerp(94.0F, 38.0F, static_cast<float>(i % kWidth) / kWidth);
  }

  void Publish(const Sample& sample) override { log_.Publish(sample); }

  static Position Looping(int frame) {
    return Vec2{160 + 130 * std::sin(frame / 23.0), 120 + 95 * std::sin(frame / 17.0)};
  }
  static Position Off(int /*frame*/) { return std::nullopt; }

  void Fill(std::vector<float>& levels, const PixelBox& box, float level) {
    const PixelBox seen = box.Within(kWidth, kHeight);
    for (int y = seen.top; y <= seen.bottom; ++y) {
      for (int x = seen.left; x <= seen.right; ++x) levels[y * kWidth + x] = level;
    }
  }

  void Spot(Vec2 centre, double sigma, double rise) {
    const int x0 = static_cast<int>(centre.x);
    const int y0 = static_cast<int>(centre.y);
    const PixelBox box = PixelBox{x0, y0, x0, y0}.Grown(7).Within(kWidth, kHeight);
    for (int y = box.top; y <= box.bottom; ++y) {
      for (int x = box.left; x <= box.right; ++x) {
        levels_[y * kWidth + x] +=
            static_cast<float>(rise * std::exp(-(Vec2{1.0 * x, 1.0 * y} - centre).SquaredLength() /
                                               (2 * sigma * sigma)));
      }
    }
  }

  void Compress(Bytes& pixels) const {
    const std::unique_ptr<void, int (*)(void*)> codec(tjInitTransform(), tjDestroy);
    uint8_t* jpeg = nullptr;
    auto size = tjBufSize(0, 0, TJSAMP_GRAY);
    tjCompress2(codec.get(), pixels.data(), kWidth, 0, kHeight, TJPF_GRAY, &jpeg, &size,
                TJSAMP_GRAY, quality_, 0);
    tjDecompress2(codec.get(), jpeg, size, pixels.data(), kWidth, 0, kHeight, TJPF_GRAY, 0);
    tjFree(jpeg);
  }

  Tally Play(int frames, const std::function<Position(int)>& path) {
    Tally tally;
    for (const int end = frame_ + frames; frame_ < end; ++frame_) {
      levels_ = surface_;
      const Position dot = path(frame_);
      if (dot) draw_dot_(*dot);
      disturb_();
      Bytes pixels(levels_.size());
      const size_t shift = random_() % pixels.size();
      for (size_t i = 0; i < pixels.size(); ++i)
        pixels[i] =
            static_cast<uint8_t>(std::clamp(levels_[i] + 2 * noise_[i + shift], 0.0F, 255.0F));
      if (quality_ < 100) Compress(pixels);
      room_.device(0).OnRecord({.time = At(1 + frame_ / 30.0),
                                .channel = Channel::kFrame,
                                .image = {pixels.data(), kWidth, kHeight, kWidth}});

      std::vector<Pointer> seen;
      std::ranges::copy_if(log_.pointers.back().pointers, std::back_inserter(seen),
                           &Pointer::observed);
      for (const Pointer& pointer : seen) tally.strokes.insert(pointer.stroke);
      tally.lit += dot ? 1 : 0;
      tally.false_alarms += dot || seen.empty() ? 0 : 1;
      if (dot && seen.size() == 1 &&
          (Vec2{seen[0].x * kWidth, seen[0].y * kHeight} - *dot).SquaredLength() < 4 * 4)
        ++tally.right;
    }
    return tally;
  }

  void ExpectNoPointer(int frames) {
    EXPECT_EQ(Play(frames, Off).false_alarms, 0) << "before frame " << frame_;
  }

  void ExpectOneStroke(int frames, const std::function<Position(int)>& path) {
    const Tally tally = Play(frames, path);
    EXPECT_GE(tally.right, 0.95 * tally.lit) << "before frame " << frame_;
    EXPECT_EQ(tally.false_alarms, 0);
    EXPECT_EQ(tally.strokes.size(), 1);
  }

  void LightWindows() {
    for (int i = 0; i < 48; ++i) {
      const int x = 14 + i % 8 * 38;
      const int y = 12 + i / 8 * 40;
      Fill(surface_, {x, y, x + 5, y + 3}, static_cast<float>(110 + i * 3));
    }
  }

  std::minstd_rand random_{5};
  std::vector<float> noise_ = std::vector<float>(size_t{2} * kWidth * kHeight);
  std::vector<float> surface_ = std::vector<float>(size_t{kWidth} * kHeight);
  std::vector<float> levels_;
  std::function<void(Vec2)> draw_dot_ = [this](Vec2 dot) { Spot(dot, 1.6, 70); };
  std::function<void()> disturb_ = [] {};
  int quality_ = 100;
  int frame_ = 0;
  SampleLog log_;
  Room room_{
      ConfigOf("[[device]]\nid = 'cam'\ntype = 'v4l2'\nsettings = { subtract_background = "
               "true }\n[[wall]]\nid = 'wall'\nschedule = 'steady'\nstroke_gap_seconds = 0.255"),
      *this};
};

TEST_F(LaserScene, FindsADotThatPeaksAt100OnASurfaceThatReaches94) {
  draw_dot_ = [this](Vec2 dot) { Spot(dot, 1.6, 100 - surface_[static_cast<size_t>(dot.x)]); };
  ExpectNoPointer(15);
  ExpectOneStroke(150, [](int frame) {
    return Vec2{225 + 85 * std::sin(frame / 15.0), 120 + 95 * std::sin(frame / 11.0)};
  });
  ExpectNoPointer(15);
}

TEST_F(LaserScene, IgnoresBrighterWindowsThroughHeavyCompression) {
  LightWindows();
  quality_ = 40;
  ExpectNoPointer(40);
  ExpectOneStroke(200, Looping);
  ExpectNoPointer(40);
}

TEST_F(LaserScene, JoinsTheSpecklesOfOneDot) {
  draw_dot_ = [this](Vec2 dot) {
    const double turn = static_cast<double>(random_() % 628) / 100;
    for (const double angle : {0.0, 2.1, 4.2})
      Spot(dot + Vec2{std::cos(turn + angle), std::sin(turn + angle)} * 4.5, 0.8,
           70 + static_cast<double>(random_() % 30));
  };
  ExpectNoPointer(10);
  ExpectOneStroke(100, Looping);
}

TEST_F(LaserScene, FollowsAStreakThatLeaps40PixelsAndTurnsAtOnce) {
  draw_dot_ = [this](Vec2 dot) {
    for (int along = -15; along <= 15; ++along) Spot(dot + Vec2{1.0 * along, 0}, 1.2, 13);
  };
  ExpectNoPointer(10);
  ExpectOneStroke(
      100, [](int frame) { return Vec2{40.0 + 40 * std::abs(frame % 12 - 6), 1.0 * frame}; });
}

TEST_F(LaserScene, KeepsNoGhostOfSomethingDarkThatPassesSlowly) {
  LightWindows();
  disturb_ = [this] { Fill(levels_, {340 - frame_, 60, 440 - frame_, 239}, 15); };
  ExpectNoPointer(460);
  ExpectOneStroke(100, Looping);
}

TEST_F(LaserScene, KeepsNoGhostOfSomethingDarkThatWasThereAtFirst) {
  LightWindows();
  disturb_ = [this] { Fill(levels_, {frame_ * 2 - 60, 30, frame_ * 2 + 60, 239}, 12); };
  ExpectNoPointer(220);
  ExpectOneStroke(100, Looping);
}

TEST_F(LaserScene, FindsADotFromTheFirstFrameOnceItMovesAndWhenItComesBack) {
  Play(45, [](int) { return Looping(0); });
  ExpectOneStroke(20,
                  [](int frame) { return Vec2{160 + 5 * (10.0 - std::abs(frame - 54)) + 5, 120}; });
  ExpectOneStroke(30, [](int) { return Looping(0); });
}

TEST_F(LaserScene, HoldsAStillPenForTenSecondsWhileTheLightDrifts) {
  disturb_ = [this] {
    for (float& level : levels_) level *= 1 + 0.3F * std::sin(static_cast<float>(frame_) / 150);
  };
  ExpectNoPointer(10);
  ExpectOneStroke(320, [](int) { return Looping(9); });
  ExpectNoPointer(250);
  ExpectOneStroke(50, Looping);
}

TEST_F(LaserScene, AdaptsToTheLightsGoingOnAndOff) {
  for (const float lift : {0.0F, 60.0F, 0.0F, -30.0F}) {
    disturb_ = [this, lift] {
      for (float& level : levels_) level += lift;
    };
    ExpectNoPointer(75);
    ExpectOneStroke(20, Looping);
  }
}

TEST_F(LaserScene, TakesANewLampIntoTheBackgroundWhenAsked) {
  ExpectNoPointer(5);
  disturb_ = [this] { Spot({50, 50}, 2, 100); };
  EXPECT_EQ(Play(5, Off).false_alarms, 5);
  room_.device(0).Act("relearn_background");
  ExpectNoPointer(5);
}

TEST_F(LaserScene, TakesAFaintMarkThatNeverMovesIntoTheBackgroundAfterTwoSeconds) {
  Fill(surface_, {0, 0, 60, 239}, 200);
  ExpectNoPointer(10);
  disturb_ = [this] { Spot({200, 50}, 2, 100); };
  EXPECT_NEAR(Play(120, Off).false_alarms, 60, 2);
}

TEST_F(LaserScene, KeepsAStrokeThroughAFadeBesideANeighbour) {
  ExpectNoPointer(5);
  Play(5, [](int) { return Vec2{100, 100}; });
  disturb_ = [this] { Spot({100, 122}, 1.6, 70); };
  Play(5, [](int) { return Vec2{100, 100}; });
  Play(5, Off);
  Play(5, [](int) { return Vec2{102, 100}; });
  for (const PointerFrame& frame : std::span(log_.pointers).subspan(10)) {
    ASSERT_EQ(frame.pointers.size(), 2);
    EXPECT_THAT((std::array{frame.pointers[0].y * kHeight, frame.pointers[1].y * kHeight}),
                testing::Pointwise(testing::DoubleNear(2), std::array{100, 122}));
    EXPECT_EQ(frame.pointers[0].stroke, 1);
  }
  Play(12, Off);
  Play(1, [](int) { return Vec2{250, 50}; });
  EXPECT_EQ(std::pair(log_.pointers.back().pointers[0].id, log_.pointers.back().pointers[0].stroke),
            std::pair(1, uint64_t{3}));
}

TEST(DotDetector, FindsNothingInALargeNoisyPicture) {
  std::minstd_rand random(8);
  std::normal_distribution<double> noise(90, 3);
  Bytes pixels(size_t{1280} * 960 + 1000);
  std::ranges::generate(pixels, [&] { return static_cast<uint8_t>(noise(random)); });
  DotDetector finder;
  size_t dots = 0;
  for (int frame = 0; frame < 400; ++frame)
    dots += finder
                .Find({{At(frame / 15.0)}, {&pixels[random() % 1000], 1280, 960, 1280}},
                      {.threshold = 12, .merge_distance = 10})
                .size();
  EXPECT_EQ(dots, 0);
}

TEST(DotDetector, FindsTheSameDotsOnEverySimdTargetAtAnyWidthAndStride) {
  for (const int width : {1, 7, 61, 130}) {
    std::set<std::vector<double>> results;
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      std::minstd_rand random(width);
      DotDetector finder;
      std::vector<double> found;
      for (int frame = 0; frame < 40; ++frame) {
        Bytes pixels(size_t{49} * (width + 3) + width);
        for (uint8_t& pixel : pixels)
          pixel = random() % 2000 == 0 ? random() : 60 + frame + random() % 9;
        for (const Blob& dot : finder.Find(
                 {{At(frame / 30.0)}, {pixels.data(), width, 50, width + 3}}, {.threshold = 12})) {
          found.insert(found.end(), {dot.x, dot.y, dot.brightness});
        }
      }
      EXPECT_TRUE(width < 60 || !found.empty());
      results.insert(found);
    }
    hwy::SetSupportedTargetsForTest(0);
    EXPECT_EQ(results.size(), 1) << width;
  }
}

}  // namespace
}  // namespace blinktrack::test
