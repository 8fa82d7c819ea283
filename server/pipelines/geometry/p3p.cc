// The three depths lie on two conics. As in Finsterwalder's solution and Persson and Nordberg's
// "Lambda Twist" (2018), one root of a cubic gives a degenerate conic through the same points. That
// is a pair of lines, and each line meets a conic in two solutions.

#include "server/pipelines/geometry/p3p.h"

#include <algorithm>
#include <cmath>

namespace blinktrack {
namespace {

// Noise can turn a double solution into none. A discriminant that is negative by less than this
// share of its terms counts as zero.
constexpr double kDoubleRootTolerance = 0.02;

Matrix3d AdjugateOfSymmetric(const Matrix3d& m) {
  Matrix3d adjugate;
  adjugate << m.col(1).cross(m.col(2)), m.col(2).cross(m.col(0)), m.col(0).cross(m.col(1));
  return adjugate;
}

// One real root of x³ + a x² + b x + c.
double RootOfCubic(double a, double b, double c) {
  const double p = (3 * b - a * a) / 9;
  const double q = (9 * a * b - 27 * c - 2 * a * a * a) / 54;
  const double discriminant = p * p * p + q * q;
  double x = -a / 3;
  if (discriminant >= 0) {
    const double u = std::cbrt(q + std::copysign(std::sqrt(discriminant), q));
    x += u == 0 ? 0 : u - p / u;
  } else {
    // Of three roots, this is the one that is furthest from the others.
    const double radius = std::sqrt(-p);
    x += std::copysign(2 * radius, q) *
         std::cos(std::acos(std::min(1.0, std::abs(q) / (radius * -p))) / 3);
  }
  const double slope = (3 * x + 2 * a) * x + b;
  return slope == 0 ? x : x - (((x + a) * x + b) * x + c) / slope;
}

// Orthonormal axes that are fixed to a triangle.
Matrix3d AxesOf(const Triangle& corners) {
  const Vector3d x = (corners[1] - corners[0]).normalized();
  const Vector3d z = x.cross(corners[2] - corners[0]).normalized();
  Matrix3d axes;
  axes << x, z.cross(x), z;
  return axes;
}

}  // namespace

std::span<const P3pSolution> SolveP3p(const Triangle& points, const Triangle& bearings,
                                      std::array<P3pSolution, 4>& storage) {
  // For the true depths d, each side's form gives d' form d = 1.
  const auto form_of = [&](int i, int j) -> Matrix3d {
    Matrix3d form = Matrix3d::Zero();
    form(i, i) = form(j, j) = 1;
    form(i, j) = form(j, i) = -bearings.at(i).dot(bearings.at(j));
    return form / (points.at(i) - points.at(j)).squaredNorm();
  };
  const Matrix3d side = form_of(1, 2);
  Matrix3d first = form_of(0, 1) - side;
  Matrix3d second = form_of(0, 2) - side;
  if (std::abs(first.determinant()) > std::abs(second.determinant())) first.swap(second);
  const double cubed = second.determinant();
  const double share =
      cubed == 0 ? 0
                 : RootOfCubic(AdjugateOfSymmetric(second).cwiseProduct(first).sum() / cubed,
                               AdjugateOfSymmetric(first).cwiseProduct(second).sum() / cubed,
                               first.determinant() / cubed);
  const Matrix3d degenerate = first + share * second;
  const Matrix3d& conic = std::abs(share) < 1 ? second : first;

  // The adjugate gives the point where the lines cross, and with that their outer product.
  const Matrix3d adjugate = -AdjugateOfSymmetric(degenerate);
  int row = 0;
  int column = 0;
  if (!(adjugate.diagonal().maxCoeff(&column) > 0)) return {};
  const Vector3d crossing = adjugate.col(column) / std::sqrt(adjugate(column, column));
  const Matrix3d lines = degenerate + Cross(crossing);
  lines.cwiseAbs().maxCoeff(&row, &column);

  const Matrix3d from_model = AxesOf(points).transpose();
  size_t count = 0;
  for (const Vector3d& line : {Vector3d(lines.row(row)), Vector3d(lines.col(column))}) {
    const Vector3d along = line.cross(crossing);
    const double a = along.dot(conic * along);
    const double b = along.dot(conic * crossing);
    const double c = crossing.dot(conic * crossing);
    const double discriminant = b * b - a * c;
    if (!(discriminant > -kDoubleRootTolerance * b * b)) continue;
    const double root = -b - std::copysign(std::sqrt(std::max(0.0, discriminant)), b);
    for (Vector3d depths :
         {Vector3d(a * crossing + root * along), Vector3d(root * crossing + c * along)}) {
      depths /= std::copysign(std::sqrt(depths.dot(side * depths)), depths.x());
      if (!(depths.array() > 0).all()) continue;
      const Triangle placed = {depths[0] * bearings[0], depths[1] * bearings[1],
                               depths[2] * bearings[2]};
      const Matrix3d rotation = AxesOf(placed) * from_model;
      storage.at(count++) = {rotation, placed[0] - rotation * points[0]};
    }
  }
  return std::span(storage).first(count);
}

}  // namespace blinktrack
