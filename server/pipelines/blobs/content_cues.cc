#include "server/pipelines/blobs/content_cues.h"

#include <algorithm>

#include "server/pipelines/blobs/halo_colour.h"

namespace blinktrack {
namespace {

// A thinner spot may lose its colour to the camera's chroma filter.
constexpr double kMinColouredThicknessPx = 2.5;

// A wall's application draws its ink and cursor within this time, and nearly as bright as white.
constexpr double kMaxFeedbackDelayS = 0.5;
constexpr double kMinFeedbackWhiteShare = 0.7;

// A highlight that a knock has moved is within this many cells of where it was.
constexpr int kKnockCells = 3;
// At most this share of what lies around a highlight is bright too.
constexpr double kMaxBrightSurroundShare = 0.15;

// Around something that is being uncovered, at least this share of the cells has risen too.
constexpr double kUncoveredShare = 0.15;

constexpr double kMinEnteringLengthPx = 12;

// A faint dot needs a static picture within this distance of its halo, and for this time before.
constexpr double kStaticDistancePx = 24;
constexpr double kMinStaticS = 0.3;

// Whether any change near the spot is more than noise, and more than this many levels.
bool ChangesAroundBy(const Spot& spot, const SceneModel& scene, int levels) {
  const auto margin =
      static_cast<int>(kStaticDistancePx * scene.scale() / (kCellPixels * kBlockCells));
  bool changes = false;
  ForEachIn(scene.BlocksOf(spot.halo, margin), [&](int column, int row) {
    const int index = scene.IndexOf(column, row);
    const SceneModel::Block& block = scene.block(index);
    if (!block.changed || block.masked || block.has_dot) return;
    const BlockExtremes& luma = scene.extremes(kLuma, index);
    const bool in_halo = spot.halo.Intersects(scene.CellsOf(index));
    const int change = in_halo ? luma.fall : std::max(luma.rise, luma.fall);
    changes |= change > std::max(levels, scene.Threshold(kLuma, index));
  });
  return changes;
}

}  // namespace

bool IsWhiteContent(const Spot& spot, const SceneModel& scene) {
  return scene.shows_colour() && spot.peak_luma < kNearlyClippedLevel &&
         spot.Thickness() > kMinColouredThicknessPx && IsNeutral(spot, scene);
}

bool IsWallFeedback(const Spot& spot, const SceneModel& scene) {
  if (spot.peak_value >= kClippedLevel ||
      spot.peak < kMinFeedbackWhiteShare * scene.white(spot.plane) || 2 * spot.rise < spot.peak)
    return false;
  // A spot brighter than white is another pen, unless the display has not shown its white yet.
  const bool white_unknown = scene.white(spot.plane) < kMinFeedbackWhiteShare * spot.peak;
  if (spot.clear_of_white && (!white_unknown || spot.peak >= kNearlyClippedLevel)) return false;
  bool on_trail = false;
  ForEachIn(scene.BlocksOf(spot.core), [&](int column, int row) {
    on_trail |= scene.now_s() - scene.block(scene.IndexOf(column, row)).dot_s < kMaxFeedbackDelayS;
  });
  return on_trail;
}

bool IsKnownHighlight(const Spot& spot, const SceneModel& scene) {
  const Plane& highlights = scene.highlights();
  const Plane& now = scene.now()[kLuma];
  const Plane& under = scene.background()[kLuma];
  // A lamp is told from content by its level, and a fainter highlight by its rise.
  const bool lamp = spot.peak_luma >= scene.white(kLuma) + scene.WhiteMargin(kLuma);
  const int min_level =
      lamp ? (spot.peak_luma + scene.white(kLuma)) / 2 : spot.peak_luma - spot.rise / 4;
  const int dark = spot.peak_luma - spot.rise / 2;
  bool found = false;
  // The highlight's own place must have gone dark, either just before or now.
  ForEachIn(highlights.Clip(spot.core.Grown(kKnockCells)), [&](int x, int y) {
    found |= highlights.at(x, y) >= min_level && std::min(now.at(x, y), under.at(x, y)) < dark;
  });
  // If nothing around has changed, the spot was switched on again, and not uncovered or moved.
  found = found && (ChangesAroundBy(spot, scene, 0) || ChangedLately(spot, scene));
  if (!found && !spot.IsShallow()) return false;
  // A highlight has dark surroundings, unlike an earlier slide's white or its text.
  LevelHistogram around;
  ForEachOnEdge(spot.core.Grown(2 * kKnockCells), highlights,
                [&](int x, int y) { around.Add(highlights.at(x, y)); });
  const int surround = around.ReachedByShare(kMaxBrightSurroundShare);
  // A shallow spot on what was a highlight already is that highlight's flicker.
  if (spot.IsShallow() && surround < spot.peak_luma - 3 * kMaxShallowRise) return true;
  return found && surround < (lamp ? min_level : dark);
}

bool RoseWithSurroundings(const Spot& spot, const SceneModel& scene) {
  const bool shallow = spot.IsShallow();
  if (!shallow && spot.clear_of_white) return false;
  const Plane& now = scene.now()[spot.plane];
  const Plane& under = scene.background()[spot.plane];
  LevelHistogram lifts;
  ForEachOnEdge(spot.halo, now, [&](int x, int y) { lifts.Add(now.at(x, y) - under.at(x, y)); });
  return shallow ? 3 * lifts.Median() > spot.rise
                 : lifts.ReachedByShare(kUncoveredShare) > kMaxShallowRise;
}

bool IsEdgeNoise(const Spot& spot, const SceneModel& scene) {
  if (spot.cells > kMaxTinyCells || spot.exceeds_white) return false;
  const Plane& under = scene.background()[spot.plane];
  int brightest = 0;
  ForEachIn(under.Clip(spot.core.Grown(1)),
            [&](int x, int y) { brightest = std::max(brightest, under.at(x, y)); });
  return spot.peak <= brightest;
}

bool IsEnteringView(const Spot& spot, const SceneModel& scene) {
  const PixelBox grown = spot.core.Grown(1);
  const Plane& plane = scene.now()[kLuma];
  return spot.Length() > kMinEnteringLengthPx * scene.scale() &&
         (grown.left < 0 || grown.top < 0 || grown.right >= plane.width() ||
          grown.bottom >= plane.height());
}

bool ChangesAround(const Spot& spot, const SceneModel& scene) {
  return ChangesAroundBy(spot, scene, spot.rise / 4);
}

bool ChangedLately(const Spot& spot, const SceneModel& scene) {
  bool changed = false;
  ForEachIn(scene.BlocksOf(spot.core, 1), [&](int column, int row) {
    changed |= scene.now_s() - scene.block(scene.IndexOf(column, row)).changed_s < kMinStaticS;
  });
  return changed;
}

}  // namespace blinktrack
