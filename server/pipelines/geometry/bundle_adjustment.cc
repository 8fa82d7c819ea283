#include "server/pipelines/geometry/bundle_adjustment.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <array>
#include <cmath>

#include "device-backends/base/median.h"

namespace blinktrack {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// A camera's parameters are a step of its pose, and then these.
constexpr std::array kLensTerms = {&Lens::fx, &Lens::fy, &Lens::cx, &Lens::cy, &Lens::k1,
                                   &Lens::k2, &Lens::p1, &Lens::p2, &Lens::k3};
constexpr ptrdiff_t kCameraTerms = 6 + kLensTerms.size();
// The weight of a zero-mean prior on k3, which only a wide lens's corners determine.
constexpr double kK3Weight = 1;
constexpr int kMaxAdjustments = 80;
// The Cauchy loss's scale is this many median errors, and an error of twice that is gross.
constexpr double kLossMedians = 4;
constexpr double kMinLossScalePx = 0.2;
constexpr double kBehindCameraPx = 1e4;

Vector2d PixelThrough(const Lens& lens, const Vector2d& ray) {
  const auto [x, y] = lens.PixelOf(ray.x(), ray.y());
  return {x, y};
}

std::vector<double> ReprojectionErrors(const Bundle& bundle) {
  std::vector<double> errors;
  errors.reserve(bundle.observations.size());
  for (const auto& [camera, object, point, pixel] : bundle.observations) {
    const Vector3d seen = bundle.cameras[camera].from_world * (bundle.objects[object] * point);
    const double error =
        (pixel - PixelThrough(bundle.cameras[camera].lens, seen.hnormalized())).norm();
    errors.push_back(seen.z() > 0 ? std::fmin(error, kBehindCameraPx) : kBehindCameraPx);
  }
  return errors;
}

double CauchyCost(const Bundle& bundle, double scale) {
  double cost = 0;
  for (const double error : ReprojectionErrors(bundle))
    cost += Squared(scale) * std::log1p(Squared(error / scale));
  for (const Bundle::Camera& camera : bundle.cameras) cost += kK3Weight * Squared(camera.lens.k3);
  return cost;
}

// The normal equations, in blocks for the cameras and for each object.
struct BlockEquations {
  struct Object {
    Matrix6d normal = Matrix6d::Zero();
    Vector6d gradient = Vector6d::Zero();
    MatrixXd with_cameras;
  };

  MatrixXd normal;
  VectorXd gradient;
  std::vector<Object> objects;
};

void AddObservation(const Bundle& bundle, const Bundle::Observation& observation, double scale,
                    BlockEquations& equations) {
  constexpr double kStep = 1e-6;
  const Bundle::Camera& camera = bundle.cameras[observation.camera];
  const RigidTransform& object = bundle.objects[observation.object];
  const Vector3d seen = camera.from_world * (object * observation.point);
  if (!(seen.z() > 0)) return;
  const Vector2d pixel = PixelThrough(camera.lens, seen.hnormalized());
  Eigen::Matrix<double, 2, 3> by_point;
  for (int axis = 0; axis < 3; ++axis)
    by_point.col(axis) =
        (PixelThrough(camera.lens, (seen + kStep * Vector3d::Unit(axis)).hnormalized()) - pixel) /
        kStep;
  Eigen::Matrix<double, 2, kCameraTerms> by_camera = Eigen::Matrix<double, 2, kCameraTerms>::Zero();
  if (camera.free_pose)
    by_camera.leftCols<6>() << -by_point * Cross(seen - camera.from_world.origin), by_point;
  // The pixel is linear in each of the lens's terms.
  for (int term = 0; camera.free_lens && term < std::ssize(kLensTerms); ++term) {
    Lens other = camera.lens;
    other.*kLensTerms.at(term) += 1;
    by_camera.col(6 + term) = PixelThrough(other, seen.hnormalized()) - pixel;
  }
  const Eigen::Matrix<double, 2, 3> by_world =
      by_point * camera.from_world.rotation.toRotationMatrix();
  Eigen::Matrix<double, 2, 6> by_object;
  by_object << -by_world * Cross(object.rotation * observation.point), by_world;

  const Vector2d error = observation.pixel - pixel;
  const double weight = 1 / (1 + error.squaredNorm() / Squared(scale));
  const ptrdiff_t first = kCameraTerms * static_cast<ptrdiff_t>(observation.camera);
  BlockEquations::Object& block = equations.objects[observation.object];
  equations.normal.block<kCameraTerms, kCameraTerms>(first, first) +=
      weight * by_camera.transpose().lazyProduct(by_camera);
  equations.gradient.segment<kCameraTerms>(first) += weight * by_camera.transpose() * error;
  block.normal += weight * by_object.transpose() * by_object;
  block.gradient += weight * by_object.transpose() * error;
  block.with_cameras.middleRows<kCameraTerms>(first) +=
      weight * by_camera.transpose().lazyProduct(by_object);
}

// Eliminates the objects by the Schur complement. Each object's `normal` becomes its inverse.
BlockEquations Reduced(const Bundle& bundle, double scale, double damping) {
  // This keeps fixed terms, and objects that nothing sees, from making the equations singular.
  constexpr double kRidge = 1e-9;
  const ptrdiff_t terms = kCameraTerms * std::ssize(bundle.cameras);
  BlockEquations equations = {kRidge * MatrixXd::Identity(terms, terms), VectorXd::Zero(terms)};
  equations.objects.assign(bundle.objects.size(), {.with_cameras = MatrixXd::Zero(terms, 6)});
  for (const Bundle::Observation& each : bundle.observations)
    AddObservation(bundle, each, scale, equations);
  for (ptrdiff_t k3 = kCameraTerms - 1; k3 < terms; k3 += kCameraTerms) {
    const Bundle::Camera& camera = bundle.cameras[k3 / kCameraTerms];
    equations.normal(k3, k3) += kK3Weight;
    if (camera.free_lens) equations.gradient[k3] -= kK3Weight * camera.lens.k3;
  }
  equations.normal.diagonal() *= 1 + damping;
  for (BlockEquations::Object& object : equations.objects) {
    object.normal.diagonal() = (1 + damping) * object.normal.diagonal().array() + kRidge;
    object.normal = Matrix6d(object.normal.llt().solve(Matrix6d::Identity()));
    const MatrixXd gain = object.with_cameras.lazyProduct(object.normal);
    equations.normal -= gain.lazyProduct(object.with_cameras.transpose());
    equations.gradient -= gain.lazyProduct(object.gradient);
  }
  return equations;
}

Bundle AfterStep(Bundle bundle, const BlockEquations& equations) {
  const VectorXd step = equations.normal.llt().solve(MatrixXd(equations.gradient));
  ptrdiff_t first = 0;
  for (Bundle::Camera& camera : bundle.cameras) {
    camera.from_world = camera.from_world.Stepped(step.segment<6>(first));
    first += 6;
    for (const auto term : kLensTerms) camera.lens.*term += step[first++];
  }
  for (size_t i = 0; i < bundle.objects.size(); ++i) {
    const BlockEquations::Object& object = equations.objects[i];
    bundle.objects[i] = bundle.objects[i].Stepped(
        object.normal * (object.gradient - object.with_cameras.transpose().lazyProduct(step)));
  }
  return bundle;
}

BundleQuality QualityOf(const Bundle& bundle, double scale) {
  const std::vector<double> errors = ReprojectionErrors(bundle);
  const MatrixXd normal = Reduced(bundle, scale, 0).normal;
  const MatrixXd covariance = normal.llt().solve(MatrixXd::Identity(normal.rows(), normal.cols()));
  BundleQuality quality;
  for (size_t camera = 0; camera < bundle.cameras.size(); ++camera) {
    std::vector<double> own;
    for (size_t i = 0; i < errors.size(); ++i) {
      if (bundle.observations[i].camera == camera) own.push_back(errors[i]);
    }
    const double gross = 2 * std::max(kMinLossScalePx, kLossMedians * MedianOf(own));
    std::erase_if(own, [&](double error) { return error > gross; });
    double squares = 0;
    for (const double error : own) squares += Squared(error) / static_cast<double>(own.size());
    const ptrdiff_t fx = kCameraTerms * static_cast<ptrdiff_t>(camera) + 6;
    quality.errors_px.push_back(std::sqrt(squares));
    quality.focal_deviations_px.push_back(std::sqrt(squares / 2 * covariance(fx, fx)));
  }
  return quality;
}

}  // namespace

BundleQuality Adjust(Bundle& bundle) {
  double damping = 1e-3;
  double scale = 0;
  for (int step = 0; step < kMaxAdjustments && damping < 1e6; ++step) {
    scale = std::max(kMinLossScalePx, kLossMedians * MedianOf(ReprojectionErrors(bundle)));
    Bundle tried = AfterStep(bundle, Reduced(bundle, scale, damping));
    const double cost = CauchyCost(bundle, scale);
    const double gain = cost - CauchyCost(tried, scale);
    if (gain > 0) bundle = std::move(tried);
    if (gain >= 0 && gain < 1e-6 * cost && damping < 1e-5) break;
    damping *= gain > 0 ? 0.1 : 10;
  }
  return QualityOf(bundle, scale);
}

}  // namespace blinktrack
