#include "server/pipelines/blobs/halo_colour.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace blinktrack {
namespace {

// A change of chroma.
struct Tint {
  double cb = 0;
  double cr = 0;

  Tint operator+(Tint other) const { return {cb + other.cb, cr + other.cr}; }
  double Dot(Tint other) const { return cb * other.cb + cr * other.cr; }
  double Length() const { return std::sqrt(Dot(*this)); }
};

struct LaserTint {
  Tint direction;
  double min_per_luma;  // The least tint along `direction` for each level of added luma.
};

// By LaserColour. At 532 nm a sensor's blue pixels respond more than its red ones. Both respond so
// well that a green dot can look plain white, so green needs no tint at all.
constexpr std::array<LaserTint, 3> kLaserTints = {
    {{{-0.32, 0.95}, 0.04}, {{-0.3, -0.95}, 0}, {{0.99, -0.16}, 0.06}}};

// A dot's colour is summed over its core and this many cells around it.
constexpr int kColourMarginCells = 2;
constexpr double kMinChromaNoise = 0.4;
// Larger errors than this come from content, and do not average out as noise does.
constexpr double kMaxRandomChromaNoise = 2.5;
constexpr double kMaxStillLumaError = 10;
// In real footage, a sum over neighbouring cells has this share of the error of independent cells.
constexpr double kSumNoiseShare = 0.25;
// Cameras differ in the hue that they give a laser, by about this many radians. The desaturation is
// known only to about this share, since it depends on which channels clip.
constexpr double kHueError = 0.2;
constexpr double kDesaturationError = 0.15;
// Caps the evidence from a single frame.
constexpr double kMaxLogOdds = 7;
// A cell this much darker than the estimated underlay shows other content, and not the halo.
constexpr int kMaxHaloFall = 12;

constexpr double kMaxNeutralChromaPerLuma = 0.08;
constexpr double kMinHaloTint = 4;

// A cell's mean luma, to match its chroma. The luma plane holds the brightest pixel's instead.
int MeanLuma(const CellPlanes& planes, int x, int y) {
  const int value = planes[kValue].at(x, y);
  if (value == 255) return planes[kLuma].at(x, y);
  const int cb = planes[kCb].at(x, y) - 128;
  const int cr = planes[kCr].at(x, y) - 128;
  return value - static_cast<int>(std::max({1.402 * cr, -0.344 * cb - 0.714 * cr, 1.772 * cb}));
}

int LevelOf(const CellPlanes& planes, PlaneKind kind, int x, int y) {
  return kind == kLuma ? MeanLuma(planes, x, y) : planes[kind].at(x, y);
}

// Estimates the picture under a dot. That is the background, unless content is moving there and a
// flat colour, the median around the dot, fits the surroundings better.
class Underlay {
 public:
  Underlay(const Spot& spot, const SceneModel& scene) : scene_(scene) {
    const PixelBox ring = spot.halo.Grown(1);
    std::array<LevelHistogram, std::tuple_size_v<CellPlanes>> levels;
    ForEachOnEdge(ring, scene.now()[kLuma], [&](int x, int y) {
      for (const PlaneKind kind : {kLuma, kCb, kCr})
        levels[kind].Add(LevelOf(scene.now(), kind, x, y));
    });
    const RmsError of_background = RmsErrorOn(ring);
    flat_.emplace();
    std::ranges::transform(levels, flat_->begin(), &LevelHistogram::Median);
    const RmsError of_flat = RmsErrorOn(ring);
    const bool moving =
        of_background.luma > kMaxStillLumaError || of_background.chroma > kMaxRandomChromaNoise;
    const bool use_flat = moving && of_flat.chroma < of_background.chroma + 1;
    noise_ = (use_flat ? of_flat : of_background).chroma;
    if (!use_flat) flat_.reset();
  }

  // The RMS chroma residual of the cells just outside the halo.
  double noise() const { return noise_; }

  int AddedLuma(int x, int y) const { return MeanLuma(scene_.now(), x, y) - At(kLuma, x, y); }

  // The change in a cell's chroma that white light of the same luma would have caused.
  Tint Desaturation(int x, int y) const {
    const double luma = MeanLuma(scene_.now(), x, y);
    const double under = At(kLuma, x, y);
    const double kept = luma <= under ? 1 : std::min(under / luma, (255 - luma) / (255 - under));
    return {(kept - 1) * (At(kCb, x, y) - 128), (kept - 1) * (At(kCr, x, y) - 128)};
  }

  // The change in a cell's chroma beyond its desaturation.
  Tint AddedTint(int x, int y) const {
    const Tint desaturation = Desaturation(x, y);
    return {scene_.now()[kCb].at(x, y) - At(kCb, x, y) - desaturation.cb,
            scene_.now()[kCr].at(x, y) - At(kCr, x, y) - desaturation.cr};
  }

 private:
  struct RmsError {
    double luma = 0;
    double chroma = 0;
  };

  int At(PlaneKind kind, int x, int y) const {
    return flat_ ? (*flat_)[kind] : LevelOf(scene_.background(), kind, x, y);
  }

  RmsError RmsErrorOn(const PixelBox& ring) const {
    RmsError squares;
    int cells = 0;
    ForEachOnEdge(ring, scene_.now()[kLuma], [&](int x, int y) {
      const Tint tint = AddedTint(x, y);
      squares.luma += AddedLuma(x, y) * AddedLuma(x, y);
      squares.chroma += tint.Dot(tint) / 2;
      ++cells;
    });
    return {std::sqrt(squares.luma / std::max(1, cells)),
            std::sqrt(squares.chroma / std::max(1, cells))};
  }

  const SceneModel& scene_;
  std::optional<std::array<int, std::tuple_size_v<CellPlanes>>> flat_;
  double noise_ = 0;
};

}  // namespace

ColourLikelihoods ColourOf(const Spot& spot, const SceneModel& scene) {
  const Underlay under(spot, scene);
  Tint sum;
  Tint desaturation;
  double added_luma = 0;
  int cells = 0;
  ForEachIn(scene.now()[kLuma].Clip(spot.core.Grown(kColourMarginCells)), [&](int x, int y) {
    if (under.AddedLuma(x, y) < -kMaxHaloFall) return;
    sum = sum + under.AddedTint(x, y);
    desaturation = desaturation + under.Desaturation(x, y);
    added_luma += std::max(0, under.AddedLuma(x, y));
    ++cells;
  });
  const double noise = kMinChromaNoise + under.noise();
  const double sum_noise = kSumNoiseShare * noise * std::sqrt(std::max(1, cells)) *
                           std::max(1.0, noise / kMaxRandomChromaNoise);
  const double sigma =
      std::hypot(sum_noise, kHueError * sum.Length(), kDesaturationError * desaturation.Length());

  // Each laser's tints lie on a ray, and the likelihood is Gaussian in the distance from it.
  std::array<double, kLaserTints.size()> log_odds{};
  std::ranges::transform(kLaserTints, log_odds.begin(), [&](const LaserTint& laser) {
    const double along = std::max(sum.Dot(laser.direction), laser.min_per_luma * added_luma);
    const Tint miss = {sum.cb - along * laser.direction.cb, sum.cr - along * laser.direction.cr};
    return -miss.Dot(miss) / (2 * sigma * sigma);
  });
  const double best = std::ranges::max(log_odds);
  double total = 0;
  for (double& odds : log_odds) total += odds = std::exp(std::max(odds - best, -kMaxLogOdds));
  ColourLikelihoods likelihoods{};
  std::ranges::transform(log_odds, likelihoods.begin(),
                         [&](double odds) { return static_cast<float>(odds / total); });
  return likelihoods;
}

bool IsNeutral(const Spot& spot, const SceneModel& scene) {
  const CellPlanes& now = scene.now();
  Tint core;
  double luma = 0;
  ForEachIn(spot.core, [&](int x, int y) {
    if (4 * now[kLuma].at(x, y) < 3 * spot.peak_luma) return;
    core = core + Tint{now[kCb].at(x, y) - 128.0, now[kCr].at(x, y) - 128.0};
    luma += now[kLuma].at(x, y);
  });
  if (core.Length() > kMaxNeutralChromaPerLuma * luma) return false;
  const Underlay under(spot, scene);
  Tint halo;
  int cells = 0;
  ForEachOnEdge(spot.core.Grown(kColourMarginCells), now[kLuma], [&](int x, int y) {
    halo = halo + under.AddedTint(x, y);
    ++cells;
  });
  return halo.Length() < kMinHaloTint * cells;
}

}  // namespace blinktrack
