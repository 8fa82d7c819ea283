#include "server/pipelines/geometry/pnp.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <random>

#include "device-backends/base/median.h"

namespace blinktrack {
namespace {

constexpr int kMinInliers = 4;
constexpr double kMinDepthM = 0.05;
constexpr double kMaxDistanceM = 10;
// An LED's light spreads a little past the edge of its hemisphere.
constexpr double kMinFacing = -0.15;

// A match is an outlier beyond this many times the median error, kept within these limits.
constexpr double kOutlierMedians = 4;
constexpr double kMinInlierLimitPx = 0.3;
constexpr double kMaxInlierLimitPx = 2;
// A floor on the centroids' noise, for the covariance.
constexpr double kMinNoisePx = 0.04;

constexpr int kMaxIterations = 12;
constexpr double kConvergedStep = 2e-4;  // In radians and metres. The next would be far smaller.
constexpr int kTrials = 40;
constexpr size_t kTrialMatches = 5;
// Coplanar LEDs have two ambiguous poses, so trials start from several tilts.
constexpr double kTrialTilt = 35 * kDegree;

int MarkInliers(const RigidTransform& pose, std::span<Match> matches, double limit) {
  for (Match& match : matches) match.inlier = ErrorOf(pose, match) < limit;
  return static_cast<int>(std::ranges::count(matches, true, &Match::inlier));
}

double MedianError(const RigidTransform& pose, std::span<const Match> matches) {
  std::array<double, LedModel::kMaxLeds> all{};
  const auto errors = std::span(all).first(std::min(matches.size(), all.size()));
  for (size_t i = 0; i < errors.size(); ++i) errors[i] = ErrorOf(pose, matches[i]);
  return MedianInPlace(errors);
}

// A weak-perspective guess: turns the LEDs' mean normal to the camera, then fits roll and scale.
RigidTransform InitialPose(std::span<const Match> matches, const Vector3d& tilt) {
  Vector3d centre = Vector3d::Zero();
  Vector3d normal = Vector3d::Zero();
  Vector2d mean_ray = Vector2d::Zero();
  for (const Match& match : matches) {
    centre += match.point / static_cast<double>(matches.size());
    mean_ray += match.ray / static_cast<double>(matches.size());
    normal += match.normal;
  }
  normal.normalize();
  const Vector3d axis = normal.cross(-Vector3d::UnitZ());
  const Quaterniond facing =
      RotationOf(tilt) * RotationOf((axis.norm() > 1e-6 ? axis.normalized() : Vector3d::UnitY()) *
                                    std::atan2(axis.norm(), -normal.z()));
  Vector2d along_across = Vector2d::Zero();
  double spread = 0;
  for (const Match& match : matches) {
    const Vector2d model = (facing * (match.point - centre)).head<2>();
    const Vector2d seen = match.ray - mean_ray;
    along_across += Vector2d(model.dot(seen), model.x() * seen.y() - model.y() * seen.x());
    spread += model.squaredNorm();
  }
  const Quaterniond rotation =
      RotationOf(Vector3d::UnitZ() * std::atan2(along_across.y(), along_across.x())) * facing;
  return {rotation,
          mean_ray.homogeneous().eval() * spread / along_across.norm() - rotation * centre};
}

}  // namespace

NormalEquations NormalEquationsAt(const RigidTransform& pose, std::span<const Match> matches,
                                  double scale) {
  const Matrix3d rotation = pose.rotation.toRotationMatrix();
  NormalEquations equations;
  for (const Match& match : matches) {
    if (!match.inlier) continue;
    const Vector3d arm = rotation * match.point;
    const Vector3d point = arm + pose.origin;
    const double inverse_depth = 1 / std::max(point.z(), kMinDepthM);
    const Vector2d ray = point.head<2>() * inverse_depth;
    const Vector2d error = match.ray - ray;
    const double weight = match.weight / (1 + error.squaredNorm() / Squared(scale));
    for (int axis = 0; axis < 2; ++axis) {
      const Vector3d by_point =
          (Vector3d::Unit(axis) - ray[axis] * Vector3d::UnitZ()) * inverse_depth;
      Vector6d row;
      row << arm.cross(by_point), by_point;
      equations.hessian.noalias() += (weight * row) * row.transpose();
      equations.gradient += weight * error[axis] * row;
    }
  }
  return equations;
}

bool GaussNewton(RigidTransform& pose, std::span<const Match> matches, double scale) {
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const NormalEquations equations = NormalEquationsAt(pose, matches, scale);
    Vector6d step = equations.hessian.llt().solve(equations.gradient);
    if (!step.allFinite()) return false;
    step /= std::max(1.0, 2 * step.head<3>().norm());  // Half a radian at most.
    pose = pose.Stepped(step);
    if (step.norm() < kConvergedStep) break;
  }
  return pose.origin.z() > kMinDepthM && pose.origin.z() < kMaxDistanceM;
}

double ErrorOf(const RigidTransform& pose, const Match& match) {
  const Vector3d point = pose.rotation * match.point + pose.origin;
  const double facing = -(pose.rotation * match.normal).dot(point.normalized());
  if (point.z() < kMinDepthM || facing < kMinFacing) return HUGE_VAL;
  return (match.ray - point.head<2>() / point.z()).norm();
}

std::optional<Vector2d> RayOf(const Lens& lens, double x, double y) {
  // Newton's method, with the small tangential terms left out of the Jacobian.
  Vector2d ray((x - lens.cx) / lens.fx, (y - lens.cy) / lens.fy);
  for (int iteration = 0; iteration < 20; ++iteration) {
    const auto [u, v] = lens.PixelOf(ray.x(), ray.y());
    const Vector2d error((x - u) / lens.fx, (y - v) / lens.fy);
    if (error.squaredNorm() < Squared(1e-6)) return ray;
    const double r2 = ray.squaredNorm();
    const double radial = 1 + r2 * (lens.k1 + r2 * (lens.k2 + r2 * lens.k3));
    const double growth = 2 * (lens.k1 + r2 * (2 * lens.k2 + 3 * r2 * lens.k3));
    if (radial + growth * r2 <= 0) break;  // Past where the picture folds back on itself.
    ray += (error - ray * (growth * ray.dot(error) / (radial + growth * r2))) / radial;
  }
  return std::nullopt;
}

std::optional<PnpResult> RefinePose(const RigidTransform& guess, std::span<Match> matches,
                                    double focal_px) {
  const double pixel = 1 / focal_px;
  const auto initial_inliers = std::ranges::count(matches, true, &Match::inlier);
  PnpResult fit = {.camera_from_head = guess};
  RigidTransform& pose = fit.camera_from_head;
  if (initial_inliers < kMinInliers || !GaussNewton(pose, matches, kMaxInlierLimitPx / 2 * pixel))
    return std::nullopt;
  const double limit = std::clamp(kOutlierMedians * MedianError(pose, matches),
                                  kMinInlierLimitPx * pixel, kMaxInlierLimitPx * pixel);
  fit.inliers = MarkInliers(pose, matches, limit);
  if (fit.inliers < kMinInliers || !GaussNewton(pose, matches, limit)) return std::nullopt;

  double squares = 0;
  for (const Match& match : matches) squares += match.inlier ? Squared(ErrorOf(pose, match)) : 0;
  fit.error_px = std::sqrt(squares / fit.inliers) * focal_px;
  const double variance = squares / (2 * fit.inliers - 6) + Squared(kMinNoisePx * pixel);
  const Eigen::LLT<Matrix6d> hessian(NormalEquationsAt(pose, matches, limit).hessian);
  fit.covariance = variance * hessian.solve(Matrix6d::Identity());
  if (hessian.info() != Eigen::Success || !fit.covariance.allFinite()) return std::nullopt;
  return fit;
}

std::optional<PnpResult> SolvePose(std::span<Match> matches, double focal_px) {
  if (matches.size() < kMinInliers) return std::nullopt;
  const double limit = kMaxInlierLimitPx / focal_px;
  std::minstd_rand random;  // NOLINT(*-msc51-cpp): the same input must give the same answer.
  std::optional<RigidTransform> best;
  double min_cost = HUGE_VAL;
  for (int trial = 0; trial < kTrials; ++trial) {
    // The first trial takes every match, and the rest a few at random.
    for (size_t i = 0; i + 1 < matches.size(); ++i) {
      std::swap(matches[i], matches[i + random() % (matches.size() - i)]);
    }
    const auto chosen =
        matches.first(trial == 0 ? matches.size() : std::min(matches.size(), kTrialMatches));
    for (Match& match : chosen) match.inlier = true;
    const Vector3d tilt = kTrialTilt * (trial % 2) * Vector3d(std::cos(trial), std::sin(trial), 0);
    RigidTransform pose = InitialPose(chosen, tilt);
    if (!GaussNewton(pose, chosen, HUGE_VAL)) continue;
    double cost = 0;
    for (const Match& match : matches) cost += Squared(std::min(ErrorOf(pose, match) / limit, 1.0));
    if (cost >= min_cost) continue;
    best = pose;
    min_cost = cost;
    if (cost < 0.02 * static_cast<double>(matches.size())) break;  // All fit well.
  }
  if (!best) return std::nullopt;
  MarkInliers(*best, matches, limit);
  return RefinePose(*best, matches, focal_px);
}

}  // namespace blinktrack
