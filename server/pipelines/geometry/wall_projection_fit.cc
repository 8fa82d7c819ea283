#include "server/pipelines/geometry/wall_projection_fit.h"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <algorithm>
#include <random>
#include <set>

namespace blinktrack {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector2d;

// The fit works on points that are centred and scaled to an RMS radius of 1, which in a picture is
// about a third of its width. The lengths here are in that unit.
constexpr size_t kMinPoints = 4;
constexpr size_t kMaxPoints = 2000;
constexpr double kLineThickness = 0.02;
constexpr double kMaxFitError = 0.05;

// A homography alone comes this near to every good point, whatever the lens.
constexpr double kRansacThreshold = 0.25;
constexpr int kRansacTrials = 200;

// An outlier is off by both this many deviations and this distance. With fewer than
// kMinPointsToReject points, none is rejected.
constexpr double kOutlierDeviations = 5;
constexpr double kMinOutlierError = 0.012;
constexpr size_t kMinPointsToReject = 7;

// The parameters are eight of the homography, k1, k2 and the distortion's centre. The last four
// have zero-mean priors with kLensDeviations, against a point's noise of kPointDeviation, so that a
// few points give a plain homography.
constexpr int kParameters = 12;
constexpr double kPointDeviation = 0.003;
constexpr std::array kLensDeviations = {0.05, 0.002, 0.3, 0.3};

using Parameters = Eigen::Matrix<double, kParameters, 1>;
using Normal = Eigen::Matrix<double, kParameters, kParameters>;
using Jacobian = Eigen::Matrix<double, 2, kParameters>;

struct Pair {
  Vector2d wall;
  Vector2d image;
  size_t index;
};

struct Scaling {
  Vector2d centre = Vector2d::Zero();
  Vector2d unit = Vector2d::Zero();
};

// A wall's two axes are normalised separately, and a picture's isotropically.
Scaling ScalingOf(std::span<const CalibrationPoint> points, Vec2 CalibrationPoint::* place,
                  bool isotropic) {
  Scaling scaling;
  const auto count = static_cast<double>(points.size());
  for (const CalibrationPoint& point : points)
    scaling.centre += Vector2d((point.*place).x, (point.*place).y) / count;
  for (const CalibrationPoint& point : points)
    scaling.unit +=
        (Vector2d((point.*place).x, (point.*place).y) - scaling.centre).cwiseAbs2() / count;
  scaling.unit = (isotropic ? Vector2d::Constant(scaling.unit.sum()) : Vector2d(2 * scaling.unit))
                     .cwiseSqrt()
                     .cwiseMax(1e-6);
  return scaling;
}

Matrix3d MomentsOf(const Vector2d& point) {
  const Eigen::Vector3d lifted = point.homogeneous();
  return lifted * lifted.transpose();
}

// A homography needs four points of which no three are in a line.
absl::Status CheckSpread(std::span<const Pair> pairs, Vector2d Pair::* place, const char* where) {
  std::set<std::pair<int64_t, int64_t>> cells;
  std::vector<Vector2d> distinct;
  Matrix3d moments = Matrix3d::Zero();
  for (const Pair& pair : pairs) {
    const Vector2d& point = pair.*place;
    if (!cells
             .emplace(std::llround(point.x() / kLineThickness),
                      std::llround(point.y() / kLineThickness))
             .second)
      continue;
    distinct.push_back(point);
    moments += MomentsOf(point);
  }
  if (distinct.size() < kMinPoints) {
    return Invalid("its points are equal {}, or nearly: only {} differ, and it needs {}.", where,
                   distinct.size(), kMinPoints);
  }
  for (const Vector2d& left_out : distinct) {
    const Matrix3d rest =
        (moments - MomentsOf(left_out)) / static_cast<double>(distinct.size() - 1);
    const Eigen::Matrix2d spread =
        rest.topLeftCorner<2, 2>() - rest.col(2).head<2>() * rest.row(2).head<2>();
    if (spread.determinant() > kLineThickness * kLineThickness * spread.trace()) continue;
    return Invalid("its points are collinear {}, or all but one. Spread them over its picture.",
                   where);
  }
  return absl::OkStatus();
}

Vector2d Predict(const Parameters& p, const Vector2d& wall, Jacobian* jacobian = nullptr) {
  const double w = p[6] * wall.x() + p[7] * wall.y() + 1;
  const Vector2d ideal =
      Vector2d(p.head<3>().dot(wall.homogeneous()), p.segment<3>(3).dot(wall.homogeneous())) / w;
  const Vector2d off = ideal - p.tail<2>();
  const double r2 = off.squaredNorm();
  const double radial = 1 + r2 * (p[8] + r2 * p[9]);
  if (jacobian != nullptr) {
    const Eigen::Matrix2d lens =
        radial * Eigen::Matrix2d::Identity() + (2 * p[8] + 4 * r2 * p[9]) * off * off.transpose();
    const Eigen::RowVector3d along = wall.homogeneous().transpose() / w;
    *jacobian << lens.col(0) * along, lens.col(1) * along, -lens * ideal * along.head<2>(),
        off * r2, off * r2 * r2, Eigen::Matrix2d::Identity() - lens;
  }
  return p.tail<2>() + off * radial;
}

// The inhomogeneous DLT. The points' centre is in view, so the last element can be fixed at 1.
Parameters HomographyThrough(std::span<const Pair> pairs) {
  Normal normal = Normal::Zero();
  Parameters sums = Parameters::Zero();
  normal.diagonal().tail<4>().setOnes();
  for (const auto& [wall, image, index] : pairs) {
    for (const ptrdiff_t axis : {0, 1}) {
      Parameters row = Parameters::Zero();
      row.segment<3>(3 * axis) = wall.homogeneous();
      row.segment<2>(6) = -image[axis] * wall;
      normal += row * row.transpose();
      sums += row * image[axis];
    }
  }
  return normal.ldlt().solve(sums);
}

std::vector<Pair> Near(const Parameters& p, std::span<const Pair> pairs, double distance) {
  std::vector<Pair> near;
  std::ranges::copy_if(pairs, std::back_inserter(near), [&](const Pair& pair) {
    return (Predict(p, pair.wall) - pair.image).norm() < distance;
  });
  return near;
}

// Removes gross outliers, such as a reflection that was taken for the pen.
std::vector<Pair> RansacInliers(const std::vector<Pair>& pairs) {
  if (pairs.size() < kMinPointsToReject) return pairs;
  std::minstd_rand random;
  std::vector<Pair> best;
  for (int guess = 0; guess < kRansacTrials && best.size() < pairs.size(); ++guess) {
    std::vector<Pair> some;
    std::ranges::sample(pairs, std::back_inserter(some), 5, random);
    std::vector<Pair> near = Near(HomographyThrough(some), pairs, kRansacThreshold);
    if (near.size() > best.size()) best = std::move(near);
  }
  return best;
}

struct Solution {
  Parameters parameters;
  Normal normal;
  Parameters gradient;
  double cost = 0;
};

Solution Linearise(const Parameters& p, std::span<const Pair> pairs) {
  Parameters prior_weights = Parameters::Zero();
  prior_weights.tail<4>() = (kPointDeviation / Eigen::Array4d(kLensDeviations.data())).square();
  Solution solution = {p, prior_weights.asDiagonal(), -prior_weights.cwiseProduct(p),
                       p.dot(prior_weights.cwiseProduct(p))};
  for (const Pair& pair : pairs) {
    Jacobian jacobian;
    const Vector2d residual = pair.image - Predict(p, pair.wall, &jacobian);
    solution.normal += jacobian.transpose().lazyProduct(jacobian);
    solution.gradient += jacobian.transpose() * residual;
    solution.cost += residual.squaredNorm();
  }
  return solution;
}

// Levenberg-Marquardt.
Solution Solve(std::span<const Pair> pairs) {
  Solution best = Linearise(HomographyThrough(pairs), pairs);
  double damping = 1e-4;
  for (int step = 0; step < 60 && damping < 1e4; ++step) {
    const Normal damped = best.normal + Normal(damping * best.normal.diagonal().asDiagonal());
    const Solution tried = Linearise(best.parameters + damped.ldlt().solve(best.gradient), pairs);
    const double gain = best.cost - tried.cost;
    damping *= gain > 0 ? 0.1 : 10;
    if (gain > 0) best = tried;
    if (gain > 0 && gain < 1e-6 * best.cost) break;
  }
  return best;
}

// A point pulls the fit towards itself, a corner most of all, so each is judged by the
// leave-one-out fall in cost. Returns whether the worst point was dropped.
bool DropWorstOutlier(const Solution& solution, std::vector<Pair>& pairs) {
  if (pairs.size() < kMinPointsToReject) return false;
  const Normal covariance = solution.normal.ldlt().solve(Normal::Identity());
  std::vector<double> gains;
  for (const Pair& pair : pairs) {
    Jacobian jacobian;
    const Vector2d residual = pair.image - Predict(solution.parameters, pair.wall, &jacobian);
    const Eigen::Matrix2d freedom =
        Eigen::Matrix2d::Identity() -
        jacobian.lazyProduct(covariance).lazyProduct(jacobian.transpose());
    const double gain = residual.dot(freedom.inverse() * residual);
    gains.push_back(freedom.determinant() > 1e-4 ? gain : 0);
  }
  const auto worst = std::ranges::max_element(gains) - gains.begin();
  std::vector<double> sorted = gains;
  std::ranges::sort(sorted);
  const double variance =
      std::min(sorted[sorted.size() / 2] / 1.39,
               (solution.cost - gains[worst]) / (2.0 * static_cast<double>(pairs.size()) - 11));
  const double limit = std::max(kOutlierDeviations * kOutlierDeviations * variance,
                                kMinOutlierError * kMinOutlierError);
  if (!(gains[worst] > limit)) return false;
  pairs.erase(pairs.begin() + worst);
  return true;
}

WallProjection ProjectionOf(const Parameters& p, const Scaling& wall, const Scaling& image) {
  Matrix3d homography;
  homography << p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], 1;
  homography.topRows<2>() -= p.tail<2>() * homography.row(2);
  homography *=
      (Eigen::Scaling(wall.unit.cwiseInverse()) * Eigen::Translation2d(-wall.centre)).matrix();
  const Vector2d centre = image.centre + p.tail<2>() * image.unit.x();
  WallProjection view = {
      .centre = {centre.x(), centre.y()}, .unit_px = image.unit.x(), .k1 = p[8], .k2 = p[9]};
  using RowByRow = Eigen::Map<Eigen::Matrix<double, 3, 3, Eigen::RowMajor>>;
  RowByRow(view.from_wall.data()) = homography;
  RowByRow(view.to_wall.data()) = homography.inverse();
  return view;
}

}  // namespace

absl::StatusOr<WallProjectionFit> FitWallProjection(std::span<const CalibrationPoint> points) {
  if (points.size() < kMinPoints)
    return Invalid("it has too few points: {}, and it needs {}, or 12 for its lens.", points.size(),
                   kMinPoints);
  if (points.size() > kMaxPoints)
    return Invalid("it has {} points, and the most is {}.", points.size(), kMaxPoints);
  const Scaling wall = ScalingOf(points, &CalibrationPoint::wall, /*isotropic=*/false);
  const Scaling image = ScalingOf(points, &CalibrationPoint::pixel, /*isotropic=*/true);
  std::vector<Pair> all;
  for (const auto& [pixel, place] : points) {
    all.push_back({(Vector2d(place.x, place.y) - wall.centre).cwiseQuotient(wall.unit),
                   (Vector2d(pixel.x, pixel.y) - image.centre) / image.unit.x(), all.size()});
  }
  RETURN_IF_ERROR(CheckSpread(all, &Pair::wall, "on the wall"));
  RETURN_IF_ERROR(CheckSpread(all, &Pair::image, "in its picture"));

  absl::Status no_fit =
      Invalid("its points fit no view of a flat wall. Were some taken for other targets?");
  const auto enough = [&](const std::vector<Pair>& kept) {
    return 3 * kept.size() >= 2 * all.size();
  };
  std::vector<Pair> kept = RansacInliers(all);
  if (!enough(kept)) return no_fit;
  // With distortion, the model may fit points that a homography alone rejected.
  if (kept.size() < all.size()) kept = Near(Solve(kept).parameters, all, kRansacThreshold);
  Solution solution = Solve(kept);
  while (enough(kept) && DropWorstOutlier(solution, kept)) solution = Solve(kept);
  if (!enough(kept) || !CheckSpread(kept, &Pair::wall, "").ok()) return no_fit;

  WallProjectionFit fit = {ProjectionOf(solution.parameters, wall, image)};
  for (size_t index = 0; index < points.size(); ++index) {
    if (!std::ranges::binary_search(kept, index, {}, &Pair::index)) {
      fit.outliers.push_back(points[index]);
      continue;
    }
    const std::optional<Vec2> pixel = fit.view.PixelOf(points[index].wall);
    if (!pixel) return no_fit;
    fit.error_px +=
        (*pixel - points[index].pixel).SquaredLength() / static_cast<double>(kept.size());
  }
  fit.error_px = std::sqrt(fit.error_px);
  if (!(fit.error_px < kMaxFitError * image.unit.x())) return no_fit;
  return fit;
}

}  // namespace blinktrack
