#include "server/pipelines/geometry/spline_field.h"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

namespace blinktrack {
namespace {

// The box reaches past the outermost measurements by this share of its longer side.
constexpr double kBoxMargin = 0.04;
// The weight of each second difference of the coefficients, against 1 for a measurement. It
// continues the field in straight lines where there are no measurements.
constexpr double kBendingPenalty = 0.01;

std::array<double, 4> CubicBasis(double t) {
  const double s = 1 - t;
  return {s * s * s / 6, (4 + t * t * (3 * t - 6)) / 6, (4 + s * s * (3 * s - 6)) / 6,
          t * t * t / 6};
}

void PenaliseBending(int middle, int stride, Eigen::MatrixXd& normal) {
  constexpr std::array kSecondDifference = {1, -2, 1};
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j)
      normal(middle + (i - 1) * stride, middle + (j - 1) * stride) +=
          kBendingPenalty * kSecondDifference.at(i) * kSecondDifference.at(j);
  }
}

}  // namespace

SplineField::SplineField(std::span<const Measurement> measurements, int cells,
                         std::vector<double>& leverages) {
  Eigen::AlignedBox2d box;
  for (const Measurement& each : measurements)
    box.extend(Eigen::Vector2d(each.place.x, each.place.y));
  const Eigen::Array2d size = box.sizes().array() + 2 * kBoxMargin * box.sizes().maxCoeff();
  cell_size_ = size.maxCoeff() / cells;
  const Eigen::Array2d counts = (size / cell_size_ - 1e-9).ceil();
  origin_ =
      Vec2{box.center().x(), box.center().y()} - Vec2{counts.x(), counts.y()} * (cell_size_ / 2);
  columns_ = static_cast<int>(counts.x()) + 3;
  rows_ = static_cast<int>(counts.y()) + 3;

  const int count = columns_ * rows_;
  Eigen::MatrixXd normal = Eigen::MatrixXd::Zero(count, count);
  for (int index = 0; index < count; ++index) {
    if (index % columns_ > 0 && index % columns_ < columns_ - 1) PenaliseBending(index, 1, normal);
    if (index >= columns_ && index < count - columns_) PenaliseBending(index, columns_, normal);
  }
  std::vector<Vec2> sums(count);
  for (const Measurement& each : measurements) {
    const std::array<Term, 16> terms = TermsAt(each.place);
    for (const Term& a : terms) {
      sums[a.index] = sums[a.index] + each.offset * a.weight;
      for (const Term& b : terms) normal(a.index, b.index) += a.weight * b.weight;
    }
  }
  const Eigen::MatrixXd inverse = normal.llt().solve(Eigen::MatrixXd::Identity(count, count));
  coefficients_.resize(count);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) coefficients_[i] = coefficients_[i] + sums[j] * inverse(j, i);
  }
  leverages.clear();
  for (const Measurement& each : measurements) {
    const std::array<Term, 16> terms = TermsAt(each.place);
    double& leverage = leverages.emplace_back();
    for (const Term& a : terms) {
      for (const Term& b : terms) leverage += a.weight * inverse(a.index, b.index) * b.weight;
    }
  }
}

std::array<SplineField::Term, 16> SplineField::TermsAt(Vec2 place) const {
  // fmin and fmax also replace a NaN.
  const auto within = [this](double length, int count) {
    return std::fmin(std::fmax(length / cell_size_, 0), count - 3 - 1e-9);
  };
  const double x = within(place.x - origin_.x, columns_);
  const double y = within(place.y - origin_.y, rows_);
  const int first = static_cast<int>(y) * columns_ + static_cast<int>(x);
  const std::array<double, 4> across = CubicBasis(x - std::floor(x));
  const std::array<double, 4> down = CubicBasis(y - std::floor(y));
  std::array<Term, 16> terms{};
  for (int i = 0; i < 16; ++i)
    terms.at(i) = {first + i / 4 * columns_ + i % 4, across.at(i % 4) * down.at(i / 4)};
  return terms;
}

Vec2 SplineField::At(Vec2 place) const {
  Vec2 offset;
  if (empty()) return offset;
  for (const Term& term : TermsAt(place)) offset = offset + coefficients_[term.index] * term.weight;
  return offset;
}

}  // namespace blinktrack
