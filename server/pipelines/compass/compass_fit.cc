#include "server/pipelines/compass/compass_fit.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <bitset>
#include <random>
#include <set>

#include "device-backends/base/median.h"
#include "server/pipelines/geometry/transform.h"

namespace blinktrack {
namespace {

constexpr size_t kMinReadings = 8;
constexpr int kSectors = 36;
// An arc with a wider gap than this fits many ellipses.
constexpr double kMaxGapDegrees = 75;
// Soft iron never distorts the circle by more than this.
constexpr double kMaxAxisRatio = 5;

// The bands are shares of the ellipse's radius. A reading within kRansacBand supports a hypothesis.
// A spike is beyond kSpikeDeviations robust deviations, clamped to kMinBand and kMaxBand.
constexpr double kRansacBand = 0.08;
constexpr double kMinBand = 0.03;
constexpr double kMaxBand = 0.2;
constexpr double kSpikeDeviations = 3.5;
constexpr double kMinShareOnEllipse = 0.7;

// RANSAC samples from readings thinned to grids this fine and coarser, so that neither a long rest
// at one heading nor a far spike dominates the samples.
constexpr int kFinestGrid = 1024;
constexpr int kTrialsForEachGrid = 40;
constexpr size_t kMaxScoredReadings = 1000;
constexpr int kRefinements = 4;

double RadialError(const Compass& compass, Vec2 reading) {
  return std::abs(compass.Corrected(reading).Length() - 1);
}

double BearingOf(const Compass& compass, Vec2 reading) {
  const Vec2 field = compass.Corrected(reading);
  return std::atan2(field.x, field.y) / kDegree + 180;
}

int SectorOf(const Compass& compass, Vec2 reading) {
  return static_cast<int>(BearingOf(compass, reading) * kSectors / 360) % kSectors;
}

// Least squares for a x² + 2 b x y + c y² + d x + e y = 1, about the points' mean, which is inside.
std::optional<Compass> EllipseThrough(std::span<const Vec2> points, const auto& weight_of) {
  Vec2 mean;
  double total = 0;
  for (const Vec2& point : points) {
    mean = mean + point * weight_of(point);
    total += weight_of(point);
  }
  mean = mean * (1 / total);
  double scale = 0;
  for (const Vec2& point : points) scale = std::max(scale, Distance(point, mean));

  using Terms = Eigen::Matrix<double, 5, 1>;
  Eigen::Matrix<double, 5, 5> normal = Eigen::Matrix<double, 5, 5>::Zero();
  Terms sums = Terms::Zero();
  for (const Vec2& point : points) {
    const auto [x, y] = (point - mean) * (1 / scale);
    const Terms terms(x * x, 2 * x * y, y * y, x, y);
    normal += weight_of(point) * terms * terms.transpose();
    sums += weight_of(point) * terms;
  }
  const Terms conic = normal.ldlt().solve(sums);
  const double a = conic[0];
  const double b = conic[1];
  const double c = conic[2];
  const double determinant = a * c - b * b;
  if (!(a > 0 && (a + c) / std::sqrt(determinant) < kMaxAxisRatio + 1 / kMaxAxisRatio))
    return std::nullopt;

  const Vec2 centre =
      Vec2{b * conic[4] - c * conic[3], b * conic[3] - a * conic[4]} * (0.5 / determinant);
  const double level =
      1 + a * centre.x * centre.x + 2 * b * centre.x * centre.y + c * centre.y * centre.y;
  // The symmetric square root of a 2 by 2 matrix M is (M + √det I) / √(trace + 2 √det).
  const double root = std::sqrt(determinant);
  const double factor = 1 / (scale * std::sqrt(level * (a + c + 2 * root)));
  const Compass compass = {mean + centre * scale, (a + root) * factor, b * factor,
                           (c + root) * factor};
  return std::isfinite(compass.xx + compass.centre.x + compass.centre.y) ? std::optional(compass)
                                                                         : std::nullopt;
}

std::vector<Vec2> Thinned(std::span<const Vec2> readings, int cells) {
  const auto [left, right] = std::ranges::minmax(readings, {}, &Vec2::x);
  const auto [top, bottom] = std::ranges::minmax(readings, {}, &Vec2::y);
  const double cell = std::max(right.x - left.x, bottom.y - top.y) / cells;
  std::set<std::pair<int, int>> taken;
  std::vector<Vec2> thinned;
  for (const Vec2& reading : readings) {
    if (cell > 0 && taken.emplace((reading.x - left.x) / cell, (reading.y - top.y) / cell).second)
      thinned.push_back(reading);
  }
  return thinned;
}

// A good hypothesis has many inliers, spread all the way round.
double ScoreOf(const Compass& guess, std::span<const Vec2> readings) {
  std::bitset<kSectors> covered;
  double support = 0;
  for (size_t i = 0; i < readings.size(); i += 1 + readings.size() / kMaxScoredReadings) {
    const double off = RadialError(guess, readings[i]) / kRansacBand;
    if (!(off < 1)) continue;
    support += 1 - off * off;
    covered.set(SectorOf(guess, readings[i]));
  }
  return support * support * static_cast<double>(covered.count());
}

std::optional<Compass> RansacEllipse(std::span<const Vec2> readings) {
  std::minstd_rand random;
  std::optional<Compass> best;
  double best_score = 0;
  for (int cells = kFinestGrid; cells >= 16; cells /= 4) {
    const std::vector<Vec2> pool = Thinned(readings, cells);
    for (int guess = 0; guess < kTrialsForEachGrid && pool.size() >= kMinReadings; ++guess) {
      std::array<Vec2, 6> some;
      for (Vec2& reading : some) reading = pool[random() % pool.size()];
      const std::optional<Compass> ellipse = EllipseThrough(some, [](Vec2) { return 1.0; });
      const double score = ellipse ? ScoreOf(*ellipse, readings) : 0;
      if (score <= best_score) continue;
      best = ellipse;
      best_score = score;
    }
  }
  return best;
}

std::vector<Vec2> WithoutSpikes(const Compass& compass, std::span<const Vec2> readings) {
  std::vector<double> errors;
  for (const Vec2& reading : readings) errors.push_back(RadialError(compass, reading));
  const double band =
      std::clamp(kSpikeDeviations * 1.4826 * MedianInPlace(errors), kMinBand, kMaxBand);
  std::vector<Vec2> kept;
  std::ranges::copy_if(readings, std::back_inserter(kept),
                       [&](Vec2 reading) { return RadialError(compass, reading) < band; });
  return kept;
}

CompassFit WithStatistics(const Compass& compass, std::span<const Vec2> kept) {
  CompassFit fit = {compass};
  std::vector<double> bearings;
  for (const Vec2& reading : kept) {
    bearings.push_back(BearingOf(compass, reading));
    fit.error_degrees +=
        Squared(RadialError(compass, reading) / kDegree) / static_cast<double>(kept.size());
  }
  fit.error_degrees = std::sqrt(fit.error_degrees);
  std::ranges::sort(bearings);
  double before = bearings.back() - 360;
  for (const double bearing : bearings) {
    fit.largest_gap_degrees = std::max(fit.largest_gap_degrees, bearing - before);
    fit.coverage += std::min(bearing - before, 360.0 / kSectors) / 360;
    before = bearing;
  }
  return fit;
}

}  // namespace

absl::StatusOr<CompassFit> FitCompass(std::span<const Vec2> readings) {
  if (readings.size() < kMinReadings)
    return Invalid("a turn needs {} readings or more, not {}.", kMinReadings, readings.size());
  std::optional<Compass> compass = RansacEllipse(readings);
  std::vector<Vec2> kept;
  for (int round = 0; compass && round < kRefinements; ++round) {
    kept = WithoutSpikes(*compass, readings);
    if (kept.size() < kMinReadings) break;
    // Each heading weighs the same, however long the helmet stayed there.
    std::array<int, kSectors> counts{};
    const Compass last = *compass;
    for (const Vec2& reading : kept) ++counts.at(SectorOf(last, reading));
    compass = EllipseThrough(
        kept, [&](Vec2 reading) { return 1.0 / counts.at(SectorOf(last, reading)); });
  }
  if (!compass || kept.size() < kMinReadings ||
      static_cast<double>(kept.size()) <
          kMinShareOnEllipse * static_cast<double>(readings.size())) {
    return Invalid(
        "the readings lie on no ellipse, or cover too little of one. Keep the helmet level, and "
        "turn it all the way round.");
  }
  CompassFit fit = WithStatistics(*compass, kept);
  fit.spikes = static_cast<int>(readings.size() - kept.size());
  return fit;
}

absl::StatusOr<CompassFit> FitWholeTurn(std::span<const Vec2> readings) {
  ASSIGN_OR_RETURN(const CompassFit fit, FitCompass(readings));
  if (fit.largest_gap_degrees <= kMaxGapDegrees) return fit;
  return Invalid(
      "the turn has too little coverage: {:.0f} degrees of it have no readings, and {} is the "
      "most. Turn all the way round.",
      fit.largest_gap_degrees, kMaxGapDegrees);
}

}  // namespace blinktrack
