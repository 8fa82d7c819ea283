#include "server/pipelines/geometry/flat_wall_fit.h"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <algorithm>
#include <random>
#include <set>
#include <utility>

namespace blinktrack {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector2d;

// The fit works on points that are centred and scaled to an RMS radius of 1, which in a picture is
// about a third of its width. The lengths here are in that unit.
constexpr size_t kMinPoints = 4;
constexpr size_t kMaxPoints = 2000;
constexpr double kLineThickness = 0.02;

// A homography alone comes this near to every good point, whatever the lens.
constexpr double kRansacThreshold = 0.25;
constexpr int kRansacTrials = 200;

// An outlier is off by both this many deviations and kMinOutlierError. With fewer than
// kMinPointsToReject points, none is rejected.
constexpr double kOutlierDeviations = 5;
constexpr size_t kMinPointsToReject = 7;
// Each round drops one more outlier for every this many points, which bounds the rounds.
constexpr size_t kPointsPerDroppedOutlier = 50;

// The parameters are eight of the homography, k1, k2, fisheye and the distortion's centre. The last
// five have zero-mean priors with kLensDeviations, against a point's noise of kPointDeviation, so
// that a few points give a plain homography.
constexpr int kParameters = 13;
constexpr int kFisheye = 10;
constexpr double kPointDeviation = 0.003;
constexpr std::array kLensDeviations = {0.05, 0.002, 2.0, 0.3, 0.3};
// The model is even in `fisheye`, so a fit that starts at 0 stays there. This start is a lens that
// sees about 90 degrees.
constexpr double kInitialFisheye = 0.5;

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
  const double factor = FisheyeFactor(p[kFisheye], off.norm());
  const double t2 = off.squaredNorm() * factor * factor;
  const double radial = factor * (1 + t2 * (p[8] + t2 * p[9]));
  if (jacobian != nullptr) {
    const double by_t = 1 + t2 * (3 * p[8] + 5 * t2 * p[9]);
    const double t_by_r = 1 / (1 + p[kFisheye] * p[kFisheye] * off.squaredNorm());
    const double by_fisheye = p[kFisheye] == 0 ? 0 : by_t * (t_by_r - factor) / p[kFisheye];
    const Vector2d outwards = off.normalized();
    const Eigen::Matrix2d lens = radial * Eigen::Matrix2d::Identity() +
                                 (by_t * t_by_r - radial) * outwards * outwards.transpose();
    const Eigen::RowVector3d along = wall.homogeneous().transpose() / w;
    *jacobian << lens.col(0) * along, lens.col(1) * along, -lens * ideal * along.head<2>(),
        off * factor * t2, off * factor * t2 * t2, off * by_fisheye,
        Eigen::Matrix2d::Identity() - lens;
  }
  return p.tail<2>() + off * radial;
}

// The inhomogeneous DLT. The points' centre is in view, so the last element can be fixed at 1.
Parameters HomographyThrough(std::span<const Pair> pairs) {
  Normal normal = Normal::Zero();
  Parameters sums = Parameters::Zero();
  normal.diagonal().tail<5>().setOnes();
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
  prior_weights.tail<5>() =
      (kPointDeviation / Eigen::Array<double, 5, 1>(kLensDeviations.data())).square();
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
Solution Solve(std::span<const Pair> pairs, LensKind lens) {
  Parameters start = HomographyThrough(pairs);
  if (lens == LensKind::kFisheye) start[kFisheye] = kInitialFisheye;
  Solution best = Linearise(start, pairs);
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

struct LeftOut {
  double error = 0;  // Against a fit to the other points.
  double gain = 0;   // How much the cost falls without the point.
};

// A point pulls the fit towards itself, a corner most of all. This undoes that for each in turn, by
// the linearised fit's leverages.
std::vector<LeftOut> LeaveEachOut(const Solution& solution, std::span<const Pair> pairs) {
  const Normal covariance = solution.normal.ldlt().solve(Normal::Identity());
  std::vector<LeftOut> results;
  for (const Pair& pair : pairs) {
    Jacobian jacobian;
    const Vector2d residual = pair.image - Predict(solution.parameters, pair.wall, &jacobian);
    const Eigen::Matrix2d freedom =
        Eigen::Matrix2d::Identity() -
        jacobian.lazyProduct(covariance).lazyProduct(jacobian.transpose());
    const Vector2d error = freedom.inverse() * residual;
    results.push_back(freedom.determinant() > 1e-4 ? LeftOut{error.norm(), residual.dot(error)}
                                                   : LeftOut{kMaxHeldOutError, 0});
  }
  return results;
}

// Returns whether any point was dropped.
bool DropWorstOutliers(const Solution& solution, std::vector<Pair>& pairs) {
  if (pairs.size() < kMinPointsToReject) return false;
  const std::vector<LeftOut> each = LeaveEachOut(solution, pairs);
  std::vector<LeftOut> sorted = each;
  std::ranges::sort(sorted, {}, &LeftOut::gain);
  const double variance = std::min(
      sorted[sorted.size() / 2].gain / 1.39,
      (solution.cost - sorted.back().gain) / (2.0 * static_cast<double>(pairs.size()) - 11));
  const double limit = std::max(
      {kOutlierDeviations * kOutlierDeviations * variance, kMinOutlierError * kMinOutlierError,
       sorted[sorted.size() - 2 - pairs.size() / kPointsPerDroppedOutlier].gain});
  std::vector<Pair> kept;
  for (size_t i = 0; i < pairs.size(); ++i) {
    if (!(each[i].gain > limit)) kept.push_back(pairs[i]);
  }
  return std::exchange(pairs, kept).size() > kept.size();
}

double HeldOutError(const Solution& solution, std::span<const Pair> all,
                    std::span<const Pair> kept) {
  const std::vector<LeftOut> each = LeaveEachOut(solution, kept);
  double squares = 0;
  for (const Pair& pair : all) {
    const auto inlier = std::ranges::lower_bound(kept, pair.index, {}, &Pair::index);
    const double error = inlier != kept.end() && inlier->index == pair.index
                             ? each[inlier - kept.begin()].error
                             : (pair.image - Predict(solution.parameters, pair.wall)).norm();
    squares += std::pow(std::fmin(error, kMaxHeldOutError), 2);
  }
  return std::sqrt(squares / static_cast<double>(all.size()));
}

WallProjection ProjectionOf(const Parameters& p, const Scaling& wall, const Scaling& image) {
  Matrix3d homography;
  homography << p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], 1;
  homography.topRows<2>() -= p.tail<2>() * homography.row(2);
  homography *=
      (Eigen::Scaling(wall.unit.cwiseInverse()) * Eigen::Translation2d(-wall.centre)).matrix();
  const Vector2d centre = image.centre + p.tail<2>() * image.unit.x();
  WallProjection view = {.centre = {centre.x(), centre.y()},
                         .unit_px = image.unit.x(),
                         .k1 = p[8],
                         .k2 = p[9],
                         .fisheye = p[kFisheye]};
  using RowByRow = Eigen::Map<Eigen::Matrix<double, 3, 3, Eigen::RowMajor>>;
  RowByRow(view.from_wall.data()) = homography;
  RowByRow(view.to_wall.data()) = homography.inverse();
  return view;
}

}  // namespace

absl::Status NoViewError() {
  return Invalid("its points fit no view of a wall. Were some taken for other targets?");
}

absl::StatusOr<WallProjectionFit> FitFlatWall(std::span<const CalibrationPoint> points,
                                              LensKind lens) {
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

  const auto enough = [&](const std::vector<Pair>& kept) {
    return 3 * kept.size() >= 2 * all.size();
  };
  std::vector<Pair> kept = RansacInliers(all);
  if (!enough(kept)) return NoViewError();
  // With distortion, the model may fit points that a homography alone rejected.
  if (kept.size() < all.size()) kept = Near(Solve(kept, lens).parameters, all, kRansacThreshold);
  Solution solution = Solve(kept, lens);
  while (enough(kept) && DropWorstOutliers(solution, kept)) solution = Solve(kept, lens);
  if (!enough(kept) || !CheckSpread(kept, &Pair::wall, "").ok()) return NoViewError();

  WallProjectionFit fit = {ProjectionOf(solution.parameters, wall, image)};
  for (size_t index = 0; index < points.size(); ++index) {
    if (!std::ranges::binary_search(kept, index, {}, &Pair::index)) {
      fit.outliers.push_back(points[index]);
      continue;
    }
    const std::optional<Vec2> pixel = fit.view.PixelOf(points[index].wall);
    if (!pixel) return NoViewError();
    fit.inliers.push_back(points[index]);
    fit.error_px +=
        (*pixel - points[index].pixel).SquaredLength() / static_cast<double>(kept.size());
  }
  fit.error_px = std::sqrt(fit.error_px);
  fit.held_out_error_px = HeldOutError(solution, all, kept) * image.unit.x();
  return fit;
}

}  // namespace blinktrack
