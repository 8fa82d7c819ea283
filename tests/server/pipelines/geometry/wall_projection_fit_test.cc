// Tests the wall projection's fit on points from a simulated camera.
#include "server/pipelines/geometry/wall_projection_fit.h"

#include <gmock/gmock.h>

#include <cmath>
#include <random>
#include "server/pipelines/geometry/flat_wall_fit.h"
#include "tests/support/wall_camera.h"

namespace blinktrack::test {
namespace {

// A pinhole with a barrel lens, 3 m from a wall of 2 m by 1.6 m, and looking at it from one side.
Vec2 Photograph(Vec2 wall, double roll, bool mirrored) {
  const double across = 2 * (wall.x - 0.5);
  const Vec2 ray =
      Vec2{across * std::cos(0.3), 1.6 * (wall.y - 0.5)} * (1 / (3 + across * std::sin(0.3)));
  const Vec2 bent = ray * (420 * (1 - 0.25 * ray.SquaredLength()));
  return {181 + (mirrored ? -1 : 1) * (bent.x * std::cos(roll) - bent.y * std::sin(roll)),
          141 + bent.x * std::sin(roll) + bent.y * std::cos(roll)};
}

std::vector<CalibrationPoint> GridOf(int side, double roll = 0, bool mirrored = false) {
  std::mt19937 random(side);
  std::normal_distribution<double> noise(0, 0.1);
  std::vector<CalibrationPoint> points;
  for (int row = 0; row < side; ++row) {
    for (int column = 0; column < side; ++column) {
      const Vec2 wall = Vec2{1.0 * column, 1.0 * row} * (1.0 / (side - 1));
      points.push_back(
          {Photograph(wall, roll, mirrored) + Vec2{noise(random), noise(random)}, wall});
    }
  }
  return points;
}

double WorstErrorPx(const WallProjection& view, double roll = 0, bool mirrored = false) {
  double worst = 0;
  for (const auto& [noisy, wall] : GridOf(12)) {
    const Vec2 found = view.WallOf(Photograph(wall, roll, mirrored)).value_or(Vec2{9, 9});
    worst = std::max(worst, std::hypot(280 * (found.x - wall.x), 224 * (found.y - wall.y)));
  }
  return worst;
}

TEST(WallProjectionFit, FindsTheWallThroughALensHoweverItIsTurnedOrMirrored) {
  for (const bool mirrored : {false, true}) {
    for (const double roll : {0.0, 0.5, 1.57, 3.14}) {
      const absl::StatusOr<WallProjectionFit> fit = FitWallProjection(GridOf(5, roll, mirrored));
      ASSERT_TRUE(fit.ok()) << fit.status();
      EXPECT_LT(WorstErrorPx(fit->view, roll, mirrored), 0.5);
      EXPECT_NEAR(fit->error_px, 0.12, 0.06);
      EXPECT_THAT(fit->outliers, testing::IsEmpty());
    }
  }
}

TEST(WallProjectionFit, RejectsAnyOneOutlier) {
  for (const Vec2 slip : {Vec2{4, -3}, Vec2{-90, 120}}) {
    for (size_t index = 0; index < 16; ++index) {
      std::vector<CalibrationPoint> points = GridOf(4);
      points[index].pixel = points[index].pixel + slip;
      const absl::StatusOr<WallProjectionFit> fit = FitWallProjection(points);
      ASSERT_TRUE(fit.ok()) << fit.status();
      ASSERT_EQ(fit->outliers.size(), 1) << index;
      EXPECT_EQ(fit->outliers[0].pixel.x, points[index].pixel.x);
      EXPECT_LT(WorstErrorPx(fit->view), 1) << index;
    }
  }
}

std::vector<CalibrationPoint> WithNoise(std::vector<CalibrationPoint> points, double sigma_px,
                                        int seed = 1) {
  std::mt19937 random(seed);
  std::normal_distribution<double> noise(0, sigma_px);
  for (CalibrationPoint& point : points)
    point.pixel = point.pixel + Vec2{noise(random), noise(random)};
  return points;
}

TEST(WallProjectionFit, ChoosesTheSimplestModelThatExplainsThePoints) {
  const std::vector<std::pair<WallCamera, const char*>> views = {
      {{.slant = 0.3, .barrel = 0}, "lens"},
      {{.focal_px = 260, .distance = 0.22, .slant = 0.1, .fisheye = true}, "fisheye"},
      {{.distance = 1.2, .slant = 0.2, .sagitta = 0.15}, "smooth"}};
  for (const auto& [camera, model] : views) {
    const absl::StatusOr<WallProjectionFit> fit =
        FitWallProjection(WithNoise(camera.Points(14), 0.1));
    ASSERT_TRUE(fit.ok()) << fit.status();
    EXPECT_EQ(fit->view.model(), model);
    EXPECT_THAT(fit->outliers, testing::IsEmpty()) << model;
    EXPECT_NEAR(fit->held_out_error_px, 0.15, 0.05) << model;
    EXPECT_LT(ErrorsOf(fit->view, camera.Points(9)).back(), 0.6) << model;
    for (const auto& [pixel, wall] : camera.Points(50))
      EXPECT_LT(
          Distance(fit->view.PixelOf(fit->view.WallOf(pixel).value_or(Vec2())).value_or(Vec2()),
                   pixel),
          0.01);
  }
}

TEST(WallProjectionFit, FindsAFisheyeFromAPensFewPoints) {
  const WallCamera camera = {.focal_px = 350, .distance = 0.45, .fisheye = true};
  const absl::StatusOr<WallProjectionFit> fit =
      FitWallProjection(WithNoise(camera.Points(90), 0.2));
  ASSERT_TRUE(fit.ok()) << fit.status();
  EXPECT_LT(ErrorsOf(fit->view, camera.Points(9)).back(), 2);
}

TEST(WallProjectionFit, IsNoWorseThanTheOrdinaryLensOnAPensNoisyPoints) {
  double chosen_px = 0;
  double ordinary_px = 0;
  for (int seed = 0; seed < 30; ++seed) {
    const WallCamera camera = {.slant = 0.01 * seed, .barrel = 0.01 * seed};
    const std::vector<CalibrationPoint> points =
        WithNoise(camera.Points(seed % 2 == 0 ? 100 : 55), 0.5, seed);
    chosen_px += ErrorsOf(FitWallProjection(points).value().view, camera.Points(20)).back();
    ordinary_px +=
        ErrorsOf(FitFlatWall(points, LensKind::kOrdinary).value().view, camera.Points(20)).back();
  }
  EXPECT_LE(chosen_px, ordinary_px);
}

TEST(WallProjectionFit, SetsManyOutliersAsideOnACurvedWall) {
  const WallCamera camera = {.distance = 1.2, .sagitta = 0.1};
  std::vector<CalibrationPoint> points = WithNoise(camera.Points(14), 0.1);
  for (size_t i = 0; i < 40; ++i) points.at(17 * i).pixel.y += 9;
  const absl::StatusOr<WallProjectionFit> fit = FitWallProjection(points);
  ASSERT_TRUE(fit.ok()) << fit.status();
  EXPECT_EQ(fit->outliers.size(), 40);
  EXPECT_LT(ErrorsOf(fit->view, camera.Points(9)).back(), 0.8);
}

TEST(WallProjectionFit, PassesThroughFourCorners) {
  const absl::StatusOr<WallProjectionFit> fit = FitWallProjection(GridOf(2));
  ASSERT_TRUE(fit.ok());
  EXPECT_LT(fit->error_px, 1e-3);
}

TEST(WallProjectionFit, RefusesPointsThatCannotFixAView) {
  const auto refusal = [](std::span<const CalibrationPoint> points) {
    return MessageOf(FitWallProjection(points).status());
  };
  std::vector<CalibrationPoint> points = GridOf(6);
  EXPECT_THAT(refusal(std::span(points).first(3)), testing::HasSubstr("too few points: 3"));
  EXPECT_THAT(refusal(std::vector(9, points[7])), testing::HasSubstr("equal"));
  EXPECT_THAT(refusal(std::span(points).first(6)), testing::HasSubstr("collinear"));
  EXPECT_THAT(refusal(std::span(points).first(7)), testing::HasSubstr("collinear"));
  for (size_t i = 0; i < points.size(); ++i) points[i].wall = GridOf(6)[i * i * 7 % 37 % 36].wall;
  EXPECT_THAT(refusal(points), testing::HasSubstr("fit no view"));
}

}  // namespace
}  // namespace blinktrack::test
