#include "server/pipelines/wall/outline_monitor.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <tuple>

namespace blinktrack {
namespace {

constexpr std::chrono::seconds kCheckInterval{1};
constexpr int kChecksToWarn = 5;
constexpr size_t kMinProbes = 8;
constexpr double kSearchShare = 0.15;  // Of the picture's width, each way.
constexpr int kMaxTiltPx = 24;
// An edge falls by this many grey levels over twice this distance, which allows for blur.
constexpr int kEdgeContrast = 25;
constexpr int kEdgeReachPx = 2;
constexpr double kMinSupport = 0.7;  // The share of a side's probes that must lie on an edge.
// Bloom moves every side outwards by up to this much.
constexpr int kInPlacePx = 3;
// Opposite sides move by different amounts in a slanted view, by up to this share of their sum.
constexpr double kShiftTolerance = 0.2;

}  // namespace

// The straight edges near one side of the outline that are brighter on their inside.
class OutlineMonitor::SideSearch {
 public:
  SideSearch(const Image& image, const Side& side)
      : image_(image),
        probes_(side.probes),
        range_(static_cast<int>(kSearchShare * image.width)),
        hits_(2 * range_ + 1) {
    for (size_t i = 0; i < probes_.size(); ++i) {
      std::vector<int> levels;
      for (int offset = -range_; offset <= range_; ++offset)
        levels.push_back(LevelAt(probes_[i], offset));
      for (size_t at = kEdgeReachPx; at + kEdgeReachPx < levels.size(); ++at) {
        const int outside = levels[at + kEdgeReachPx];
        if (outside >= 0 && levels[at - kEdgeReachPx] - outside >= kEdgeContrast)
          hits_[at] |= 1U << i;
      }
    }
  }

  int SupportOf(Edge edge) const {
    int support = 0;
    for (size_t i = 0; i < probes_.size(); ++i) {
      const int at =
          static_cast<int>(std::lrint(range_ + edge.offset + edge.tilt * probes_[i].along));
      if (at >= 0 && at <= 2 * range_) support += static_cast<int>(hits_[at] >> i & 1);
    }
    return support;
  }

  bool Has(Edge edge) const { return IsMost(SupportOf(edge)); }

  // From the outermost inwards. A run of offsets that all have an edge counts as one, at its
  // middle.
  std::vector<Edge> Edges() const {
    std::vector<Edge> edges;
    std::vector<Edge> run;
    for (int offset = range_; offset >= -range_; --offset) {
      Edge best = {offset, 0};
      int most = SupportOf(best);
      for (int size = 2; size <= kMaxTiltPx; size += 2) {
        for (const int tilt : {-size, size}) {
          if (const int support = SupportOf({offset, tilt}); support > most)
            std::tie(best.tilt, most) = std::pair(tilt, support);
        }
      }
      if (IsMost(most)) run.push_back(best);
      if (IsMost(most) || run.empty()) continue;
      edges.push_back(run[run.size() / 2]);
      run.clear();
    }
    return edges;
  }

  // Whether an edge at this offset would be out of the picture, and the picture is evenly lit
  // across the calibrated outline, at more than this level.
  bool IsLitBeyond(int offset, int level) const {
    return IsMost(std::ranges::count_if(probes_, [&](const Probe& probe) {
      const int outside = LevelAt(probe, 2 * kInPlacePx);
      return LevelAt(probe, offset + kInPlacePx) < 0 && outside > level &&
             std::abs(outside - LevelAt(probe, -2 * kInPlacePx)) < kEdgeContrast / 2;
    }));
  }

  int MeanLevelAt(int offset) const {
    int sum = 0;
    for (const Probe& probe : probes_) sum += LevelAt(probe, offset);
    return sum / static_cast<int>(probes_.size());
  }

 private:
  bool IsMost(ptrdiff_t count) const {
    return static_cast<double>(count) >= kMinSupport * static_cast<double>(probes_.size());
  }

  // -1 outside the picture.
  int LevelAt(const Probe& probe, int offset) const {
    const auto [x, y] = probe.pixel + probe.outwards * offset + Vec2{0.5, 0.5};
    if (!(x >= 0 && y >= 0 && x < image_.width && y < image_.height)) return -1;
    return image_.row(static_cast<int>(y))[static_cast<int>(x)];
  }

  const Image& image_;
  const std::vector<Probe>& probes_;
  int range_;
  std::vector<uint32_t> hits_;  // By offset, with a bit for each probe that has an edge there.
};

OutlineMonitor::OutlineMonitor(const WallProjection& view, int width, int height)
    : width_(width), height_(height) {
  constexpr std::array<Vec2, 5> kCorners = {{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}};
  for (size_t side = 0; side < sides_.size(); ++side) {
    const Vec2 direction = kCorners.at(side + 1) - kCorners.at(side);
    for (int probe = 0; probe < kProbes; ++probe) {
      const double along = 2 * (probe + 0.5) / kProbes - 1;
      // The corners are left out, since a shift takes the display away from their probes.
      const Vec2 place = kCorners.at(side) + direction * (0.5 + 0.4 * along);
      const std::optional<Vec2> pixel = view.PixelOf(place);
      const std::optional<Vec2> next = view.PixelOf(place + direction * 0.01);
      const std::optional<Vec2> inside =
          view.PixelOf(place + Vec2{-direction.y, direction.x} * 0.01);
      if (!pixel || !next || !inside || !view.Sees(place, width, height)) continue;
      const Vec2 normal =
          Vec2{next->y - pixel->y, pixel->x - next->x} * (1 / Distance(*next, *pixel));
      sides_.at(side).probes.push_back(
          {*pixel, normal * (normal.Dot(*inside - *pixel) < 0 ? 1 : -1), along});
    }
  }
}

std::optional<double> OutlineMonitor::ShiftOf(const Image& image, Side& first, Side& opposite) {
  if (std::min(first.probes.size(), opposite.probes.size()) < kMinProbes) return std::nullopt;
  const std::array<Side*, 2> sides = {&first, &opposite};
  const std::array searches = {SideSearch(image, first), SideSearch(image, opposite)};
  std::array edges = {searches[0].Edges(), searches[1].Edges()};
  const auto reach = [](Edge edge) { return std::abs(edge.offset) + std::abs(edge.tilt); };
  int in_place = 0;
  bool fixed_edge_stays = false;
  for (size_t i = 0; i < 2; ++i) {
    const SideSearch& search = searches.at(i);
    std::vector<Edge>& fixed = sides.at(i)->fixed_edges;
    fixed_edge_stays |= std::ranges::any_of(fixed, [&](Edge edge) { return search.Has(edge); });
    if (!search.Has({-1, 0}) && !search.Has({0, 0}) && !search.Has({1, 0})) continue;
    ++in_place;
    sides.at(i)->seen_in_place = true;
    fixed = edges.at(i);
    std::erase_if(fixed, [](Edge edge) { return edge.offset <= kInPlacePx; });
  }

  if (in_place == 2) return 0;
  if (in_place == 1 || fixed_edge_stays) return std::nullopt;
  // Until the fixed edges are known, any but the outermost could pair one of them with a slide's.
  for (std::vector<Edge>& each : edges) {
    if (!(first.seen_in_place && opposite.seen_in_place) && !each.empty()) each.resize(1);
  }
  for (const Edge a : edges[0]) {
    for (const Edge b : edges[1]) {
      const double mismatch = std::abs(a.offset + b.offset) + std::abs(a.tilt - b.tilt) / 2.0;
      const bool outside =
          std::max(a.offset + std::abs(a.tilt), b.offset + std::abs(b.tilt)) > kInPlacePx;
      if (outside && mismatch <= kInPlacePx + kShiftTolerance * (reach(a) + reach(b)))
        return (reach(a) + reach(b)) / 2.0;
    }
  }
  // A large shift takes one side out of the picture.
  for (size_t i = 0; i < 2; ++i) {
    const int offset = edges.at(i).empty() ? 0 : edges.at(i).front().offset;
    if (offset < -2 * kInPlacePx &&
        searches.at(1 - i).IsLitBeyond(-offset,
                                       searches.at(i).MeanLevelAt(offset / 2) + 2 * kEdgeContrast))
      return -offset;
  }
  return std::nullopt;
}

void OutlineMonitor::OnPicture(const Image& image, Time time) {
  if (image.width != width_ || image.height != height_ ||
      (checked_at_ && time - *checked_at_ < kCheckInterval))
    return;
  checked_at_ = time;
  shift_px_.reset();
  for (size_t pair = 0; pair < 2; ++pair) {
    const std::optional<double> shift = ShiftOf(image, sides_.at(pair), sides_.at(pair + 2));
    int& repeats = repeats_.at(pair);
    double& last = last_shifts_px_.at(pair);
    // A warning stays until the outline is seen in place again.
    if (shift == 0 || (!shift && repeats < kChecksToWarn)) {
      repeats = 0;
    } else if (shift) {
      const bool same = repeats >= kChecksToWarn || std::abs(*shift - last) <= kInPlacePx;
      repeats = same ? std::min(repeats + 1, kChecksToWarn) : 1;
      last = *shift;
    }
    if (repeats == kChecksToWarn) shift_px_ = std::max(last, shift_px_.value_or(0));
  }
}

}  // namespace blinktrack
