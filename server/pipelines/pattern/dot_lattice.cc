#include "server/pipelines/pattern/dot_lattice.h"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <optional>

namespace blinktrack {
namespace {

using Eigen::Matrix2d;
using Eigen::Vector2d;
using Site = CalibrationPattern::Site;

// Lengths without a unit are in pitches of the lattice.
constexpr double kWindowRadius = 0.47;
constexpr double kRimRadius = 0.38;  // From here outwards, a window shows the background.
constexpr double kMaxShift = 0.35;   // Of a dot from where it is expected.
constexpr double kMinPitchPx = 3.5;
constexpr double kMaxPitchPx = 400;
constexpr double kMinContrast = 10;
// A dot has at least this share of its neighbour's contrast, which noise in a gap does not.
constexpr double kMinContrastShare = 0.4;
// The centroid is of the light above this share of the contrast, which leaves out the neighbours'.
constexpr double kFloorShare = 0.25;
// The variance along a dot's short axis over that along its long one. A dot that a bezel or a
// passer-by cuts in half has 0.28.
constexpr double kMinRoundness = 0.5;
constexpr int kCentroidSteps = 6;
constexpr double kConvergedPx = 0.02;

struct Window {
  double contrast = 0;
  Vector2d centroid;  // In pitches from the window's centre.
  double roundness = 0;
};

// Returns nothing if the window is not wholly in the picture, or is too flat to hold a dot.
std::optional<Window> Inspect(const Image& image, const Vector2d& centre, const Matrix2d& steps) {
  const Vector2d reach = kWindowRadius * steps.rowwise().norm();
  const Eigen::Array2d first = (centre - reach).array().ceil();
  const Eigen::Array2d last = (centre + reach).array().floor();
  if (!(first.minCoeff() >= 0 && last.x() < image.width && last.y() < image.height))
    return std::nullopt;
  const Matrix2d to_lattice = steps.inverse();
  const auto for_each_pixel = [&](const auto& visit) {
    for (int y = static_cast<int>(first.y()); y <= last.y(); ++y) {
      for (int x = static_cast<int>(first.x()); x <= last.x(); ++x) {
        const Vector2d offset = to_lattice * (Vector2d(x, y) - centre);
        if (offset.squaredNorm() < kWindowRadius * kWindowRadius) visit(offset, image.row(y)[x]);
      }
    }
  };
  double peak = 0;
  double rim = 0;
  int rim_pixels = 0;
  for_each_pixel([&](const Vector2d& offset, double level) {
    peak = std::max(peak, level);
    if (offset.squaredNorm() < kRimRadius * kRimRadius) return;
    rim += level;
    ++rim_pixels;
  });
  const double contrast = rim_pixels > 0 ? peak - rim / rim_pixels : 0;
  if (contrast < kMinContrast) return std::nullopt;
  double total = 0;
  Vector2d mean = Vector2d::Zero();
  Matrix2d moments = Matrix2d::Zero();
  for_each_pixel([&](const Vector2d& offset, double level) {
    const double weight = std::max(0.0, level - peak + (1 - kFloorShare) * contrast);
    total += weight;
    mean += weight * offset;
    moments += weight * offset * offset.transpose();
  });
  mean /= total;
  // Blur is round in pixels, and a dot in pitches, so a whole dot lies between the two.
  const auto roundness_of = [](const Matrix2d& spread) {
    const double difference = std::hypot(spread(0, 0) - spread(1, 1), 2 * spread(0, 1));
    return (spread.trace() - difference) / (spread.trace() + difference);
  };
  const Matrix2d spread = moments / total - mean * mean.transpose();
  return Window{contrast, mean,
                std::max(roundness_of(spread), roundness_of(steps * spread * steps.transpose()))};
}

std::optional<LatticeDot> Locate(const Image& image, const LatticeDot& expected) {
  const double longest = expected.steps.colwise().norm().maxCoeff();
  if (!(longest < kMaxPitchPx && std::abs(expected.steps.determinant()) > kMinPitchPx * longest))
    return std::nullopt;
  LatticeDot dot = expected;
  std::optional<Window> window;
  for (int step = 0; step < kCentroidSteps; ++step) {
    window = Inspect(image, dot.pixel, dot.steps);
    if (!window) return std::nullopt;
    dot.pixel += dot.steps * window->centroid;
    if ((dot.steps * window->centroid).norm() < kConvergedPx) break;
  }
  if (!window || !(window->roundness > kMinRoundness) ||
      window->contrast < kMinContrastShare * expected.contrast ||
      (dot.steps.inverse() * (dot.pixel - expected.pixel)).norm() > kMaxShift)
    return std::nullopt;
  dot.contrast = window->contrast;
  return dot;
}

class FoundDots {
 public:
  explicit FoundDots(const CalibrationPattern& pattern)
      : pattern_(pattern), dots_(static_cast<size_t>(pattern.columns()) * pattern.rows()) {}

  const LatticeDot* At(Site site) const {
    if (!pattern_.HasDot(site)) return nullptr;
    const std::optional<LatticeDot>& dot = dots_[site.row * pattern_.columns() + site.column];
    return dot ? &*dot : nullptr;
  }

  // Fits the dot's steps to the dots around it. Its expected steps count as one neighbour each way.
  void Add(LatticeDot& dot) {
    Matrix2d normal = Matrix2d::Identity();
    for (int down = -2; down <= 2; ++down) {
      for (int across = -2; across <= 2; ++across) {
        const LatticeDot* other = At({dot.site.column + across, dot.site.row + down});
        if (other == nullptr) continue;
        const Vector2d apart(across, down);
        normal += apart * apart.transpose();
        dot.steps += (other->pixel - dot.pixel) * apart.transpose();
      }
    }
    dot.steps *= normal.inverse();
    dots_[dot.site.row * pattern_.columns() + dot.site.column] = dot;
  }

  std::vector<LatticeDot> RowByRow() const {
    std::vector<LatticeDot> all;
    for (const std::optional<LatticeDot>& dot : dots_) {
      if (dot) all.push_back(*dot);
    }
    return all;
  }

 private:
  const CalibrationPattern& pattern_;
  std::vector<std::optional<LatticeDot>> dots_;
};

}  // namespace

// The search is breadth first, so each dot is reached from the tag that is nearest to it.
std::vector<LatticeDot> GrowLattice(const Image& image, const CalibrationPattern& pattern,
                                    std::span<const LatticeDot> seeds) {
  constexpr std::array<Site, 4> kDirections = {{{1, 0}, {-1, 0}, {0, 1}, {0, -1}}};
  FoundDots found(pattern);
  for (std::deque<LatticeDot> queue(seeds.begin(), seeds.end()); !queue.empty();
       queue.pop_front()) {
    const Site site = queue.front().site;
    if (!pattern.HasDot(site) || found.At(site) != nullptr) continue;
    std::optional<LatticeDot> dot = Locate(image, queue.front());
    if (!dot) continue;
    found.Add(*dot);
    for (const auto [across, down] : kDirections) {
      queue.push_back({{site.column + across, site.row + down},
                       dot->pixel + dot->steps * Vector2d(across, down),
                       dot->steps,
                       dot->contrast});
    }
  }
  return found.RowByRow();
}

}  // namespace blinktrack
