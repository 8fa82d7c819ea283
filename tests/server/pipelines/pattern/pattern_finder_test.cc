// Tests the calibration pattern, through photographs by a ray-traced camera.

#include "server/pipelines/pattern/pattern_finder.h"

#include <gmock/gmock.h>

#include "server/pipelines/geometry/wall_projection_fit.h"
#include "tests/support/wall_camera.h"

namespace blinktrack::test {
namespace {

struct PatternView {
  const char* name;
  WallCamera camera;
  size_t min_points = 1000;
  double median_px = 0.15;
  double worst_px = 0.8;
};

void PrintTo(const PatternView& view, std::ostream* out) { *out << view.name; }

PatternSighting SightingBy(const WallCamera& camera,
                           const std::function<bool(Vec2)>& hidden = nullptr) {
  const CalibrationPattern pattern = *CalibrationPattern::For(1920, 1080);
  const std::vector<uint8_t> picture = pattern.Draw();
  const std::vector<uint8_t> photograph = camera.Photograph([&](Vec2 place) {
    if (!IsOnDisplay(place) || (hidden && hidden(place))) return 0.0;
    return picture[static_cast<int>(place.y * 1080) * 1920 + static_cast<int>(place.x * 1920)] /
           255.0;
  });
  return PatternFinder(pattern).Find(camera.ImageOf(photograph));
}

class PatternViews : public testing::TestWithParam<PatternView> {};

TEST_P(PatternViews, GiveAnAccurateProjection) {
  const PatternView& view = GetParam();
  const PatternSighting sighting = SightingBy(view.camera);
  EXPECT_EQ(sighting.mirrored, view.camera.mirrored);
  ASSERT_GE(sighting.points.size(), view.min_points);
  const absl::StatusOr<WallProjectionFit> fit = FitWallProjection(sighting.points);
  ASSERT_TRUE(fit.ok()) << fit.status();
  const std::vector<double> errors = ErrorsOf(fit->view, view.camera.Points(11));
  EXPECT_LT(errors[errors.size() / 2], view.median_px);
  EXPECT_LT(errors.back(), view.worst_px);
}

// A gap of 0.6 % of the wall is 3.3 pixels, which a smooth model must split between its two sides.
INSTANTIATE_TEST_SUITE_P(
    , PatternViews,
    testing::Values(
        PatternView{"Slanted", {.distance = 1.25, .slant = 0.5}},
        PatternView{"MirroredAndTurned", {.distance = 1.2, .roll = 3.0, .mirrored = true}},
        PatternView{"BlurredAndBlooming",
                    {.width = 960, .height = 600, .focal_px = 900, .blur_passes = 4, .gain = 2}},
        PatternView{"Dim", {.gain = 0.06}},
        PatternView{"Fisheye", {.focal_px = 350, .distance = 0.45, .fisheye = true}, 900},
        PatternView{"Curved", {.distance = 1.2, .sagitta = 0.1}},
        PatternView{"ATenthOfTheWall", {.distance = 0.28, .aim = {0.71, 0.37}, .slant = 0.2}, 100},
        PatternView{"Bezels", {.bezel = 0.006}, 1000, 0.35, 3.3}));

TEST(PatternFinder, MeasuresAroundAPasserBy) {
  const WallCamera camera;
  const auto hidden = [](Vec2 place) {
    return std::abs(place.x - 0.4 - 0.1 * place.y) < 0.08 && place.y > 0.3;
  };
  const PatternSighting sighting = SightingBy(camera, hidden);
  EXPECT_GT(sighting.points.size(), 1000);
  for (const auto& [pixel, wall] : sighting.points) {
    // A wall's width is about 540 pixels.
    const Vec2 error = camera.WallAt(pixel).value_or(Vec2()) - wall;
    EXPECT_LT(std::hypot(540 * error.x, 304 * error.y), 1.2);
  }
}

TEST(PatternFinder, FindsNothingInNoiseOrInATinyPicture) {
  PatternFinder finder(*CalibrationPattern::For(1920, 1080));
  const WallCamera camera;
  const std::vector<uint8_t> stripes =
      camera.Photograph([](Vec2 place) { return std::sin(4000 * place.x * place.y) > 0 ? 1 : 0; });
  EXPECT_THAT(finder.Find(camera.ImageOf(stripes)).points, testing::IsEmpty());
  for (const auto& [width, height] : {std::pair(1, 1), {3, 400}, {4000, 33}})
    EXPECT_EQ(finder.Find({stripes.data(), width, height, width}).tags, 0);
}

TEST(CalibrationPattern, FitsEverySizeThatItAccepts) {
  for (const auto& [width, height] :
       {std::pair(240, 240), {241, 3840}, {1366, 768}, {1080, 1920}, {7680, 1080}}) {
    const absl::StatusOr<CalibrationPattern> pattern = CalibrationPattern::For(width, height);
    ASSERT_TRUE(pattern.ok()) << pattern.status();
    EXPECT_THAT(pattern->Dots().size(), testing::AllOf(testing::Gt(1000), testing::Le(2000)));
    EXPECT_GE(pattern->tags(), 30);
    EXPECT_EQ(pattern->Draw().size(), width * height);
  }
  for (const auto& [width, height] :
       {std::pair(0, 0), {239, 400}, {40000, 4000}, {30000, 30000}, {8000, 300}})
    EXPECT_FALSE(CalibrationPattern::For(width, height).ok()) << width;
}

}  // namespace
}  // namespace blinktrack::test
