#include "server/pipelines/blobs/spot_finder.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace blinktrack {
namespace {

// These bound the time that a frame can take.
constexpr size_t kMaxSeeds = 192;
constexpr size_t kMaxVisitedCells = 16'000;
constexpr size_t kMaxCoreCells = 6'000;
// Seeds no brighter than white get a smaller budget, since most of them are content.
constexpr size_t kMaxFaintCells = 4'000;
constexpr size_t kMaxFaintCoreCells = 1'500;
constexpr int kMaxSpotsInABlock = 3;

// A core is the cells that have risen by this share of its greatest rise.
constexpr double kCoreShare = 0.4;
// A nearly clipped core ends this far below its peak, which separates it from content even before
// the display has shown its white.
constexpr int kClippedCoreDepth = 35;
// Ringing takes single cells above white. A dot's excess over white, summed over its cells, must
// reach this or that of two clipped cells.
constexpr int kMinExcessOverWhite = 30;
// Scales the significance of a tiny spot.
constexpr double kTinySpotSignificance = 0.7;
constexpr int kMinDiscSquares = 2;
// The thickest dot, in picture widths, and in pixels for a small picture.
constexpr double kMaxThicknessShare = 0.08;
constexpr double kThicknessLimitFloorPx = 24;
// A halo reaches this many cells beyond the core, and further for a thick one.
constexpr int kMinHaloCells = 3;
constexpr double kHaloThicknesses = 1;

// A spot is the edge of a surface, or a mark that was taken away, if this share of the ring two
// cells outside it is nearly as bright as it is.
constexpr double kMaxAlikeShare = 0.4;
constexpr double kAlikeRiseShare = 0.25;

// A piece this many times fainter than its neighbour, or this elongated, is merged with it.
constexpr int kFragmentWeightRatio = 4;
constexpr double kStreakElongation = 4;

// The distance between the nearest pixels of two boxes of cells.
int GapBetween(const PixelBox& a, const PixelBox& b) {
  return kCellPixels *
         (std::max({a.left - b.right, b.left - a.right, a.top - b.bottom, b.top - a.bottom}) - 1);
}

bool AreOneDot(const Spot& a, const Spot& b, int merge_distance) {
  if (a.cut_level > 0 && (!b.exceeds_white || b.peak <= a.cut_level)) return false;
  if (GapBetween(a.core, b.core) > merge_distance) return false;
  const auto [lighter, heavier] = std::minmax(a.pixels.weight, b.pixels.weight);
  return std::hypot(a.pixels.column() - b.pixels.column(), a.pixels.row() - b.pixels.row()) <=
             merge_distance ||
         heavier > kFragmentWeightRatio * lighter || a.IsStreak() || b.IsStreak();
}

bool StartsClippedSquare(const Plane& plane, int x, int y) {
  return x + 1 < plane.width() && y + 1 < plane.height() &&
         std::min({plane.at(x, y), plane.at(x + 1, y), plane.at(x, y + 1),
                   plane.at(x + 1, y + 1)}) > kMaxRingingLevel;
}

double SignificanceOf(const Spot& spot, int threshold) {
  const double rise = static_cast<double>(spot.rise) / std::max(1, threshold);
  // Clipping hides a dot's true rise, so a solid clipped disc earns a bonus. The value plane gets
  // none, because chroma noise can clip a disc there too.
  if (spot.peak >= kFullyClippedLevel)
    return rise * std::min(spot.plane == kLuma ? 2.0 : 1.0, 0.5 + 0.75 * spot.clipped_squares);
  return spot.cells <= kMaxTinyCells ? kTinySpotSignificance * rise : rise;
}

// Adds a cell's pixels to a centroid. `excess` is the brightest one's height above the core's cut.
void AddPixels(const Image& image, int cell_x, int cell_y, int excess,
               ComponentLabeler::Area& sums) {
  const int left = kCellPixels * cell_x;
  const int top = kCellPixels * cell_y;
  const PixelBox pixels = PixelBox{left, top, left + 1, top + 1}.Within(image.width, image.height);
  int brightest = 0;
  ForEachIn(pixels, [&](int x, int y) { brightest = std::max<int>(brightest, image.row(y)[x]); });
  ForEachIn(pixels, [&](int x, int y) {
    const int64_t weight = excess - (brightest - image.row(y)[x]);
    if (weight <= 0) return;
    const ComponentLabeler::Area pixel = {1, weight, weight * x, weight * y, {x, y, x, y}};
    if (sums.cells == 0) {
      sums = pixel;
    } else {
      sums.Absorb(pixel);
    }
  });
}

}  // namespace

double Spot::Length() const {
  return std::hypot(pixels.box.right - pixels.box.left, pixels.box.bottom - pixels.box.top) + 1;
}

double Spot::Thickness() const {
  return std::max<double>(kCellPixels, static_cast<double>(pixels.cells) / Length());
}

bool Spot::IsStreak() const { return Length() > kStreakElongation * Thickness(); }

SpotFinder::SpotFinder() { spots_.reserve(kMaxSpots); }

std::span<const Spot> SpotFinder::Find(const Image& image, const SceneModel& scene,
                                       int merge_distance) {
  const Plane& luma = scene.now()[kLuma];
  for (const Cell cell : region_) visited_.at(cell.x, cell.y) = 0;
  region_.clear();
  if (visited_.width() != luma.width() || visited_.height() != luma.height()) {
    visited_.Resize(luma.width(), luma.height());
    seeds_.reserve(static_cast<size_t>(kBrightnessPlanes) * scene.columns() * scene.rows());
    region_.reserve(kMaxVisitedCells);
  }
  spots_.clear();
  ListSeeds(scene);
  size_t budget = kMaxVisitedCells;
  for (const Seed& seed : seeds_) {
    if (seed.min_level == 0) budget = std::min(budget, region_.size() + kMaxFaintCells);
    if (spots_.size() == kMaxSpots || region_.size() >= budget) break;
    for (int tries = 0; tries < kMaxSpotsInABlock; ++tries) {
      const std::optional<Cell> start = StrongestCell(scene, seed);
      if (!start || spots_.size() == kMaxSpots || region_.size() >= kMaxVisitedCells) break;
      GrowSpot(image, scene, seed, *start);
    }
  }
  MergePieces(merge_distance);
  std::ranges::sort(spots_, std::greater(), [](const Spot& spot) {
    return std::tuple(spot.clear_of_white, spot.clear_of_white ? spot.peak_luma : 0, spot.rise,
                      spot.core.top, spot.core.left);
  });
  return spots_;
}

// Ranks blocks brighter than white first, then those clipped or near a dot, then the rest.
void SpotFinder::ListSeeds(const SceneModel& scene) {
  constexpr int kRank = 256;
  seeds_.clear();
  for (int plane = 0; plane < scene.brightness_planes(); ++plane) {
    const int min_level = scene.white(plane) + (scene.WhiteMargin(plane) + 1) / 2;
    for (const int block : scene.risen()) {
      const BlockExtremes& own = scene.extremes(plane, block);
      if (own.rise <= scene.RiseThreshold(plane, block, own.level)) continue;
      if (own.level >= min_level && !scene.block(block).near_clipped) {
        seeds_.push_back({(plane == kLuma ? 4 : 3) * kRank + own.level, block, plane, min_level});
      } else {
        const bool likely =
            scene.block(block).near_last_dot || (own.level >= kClippedLevel && plane == kLuma);
        const int rank = likely ? 2 : static_cast<int>(own.fall < own.rise / 2);
        seeds_.push_back({rank * kRank + own.rise, block, plane, 0});
      }
    }
  }
  const auto last = seeds_.begin() + static_cast<ptrdiff_t>(std::min(seeds_.size(), kMaxSeeds));
  std::ranges::partial_sort(seeds_, last, std::greater(), [](const Seed& seed) {
    return std::tuple(seed.priority, -seed.plane, seed.block);
  });
  seeds_.erase(last, seeds_.end());
}

std::optional<SpotFinder::Cell> SpotFinder::StrongestCell(const SceneModel& scene,
                                                          const Seed& seed) const {
  const Plane& now = scene.now()[seed.plane];
  const Plane& under = scene.background()[seed.plane];
  std::optional<Cell> strongest;
  int best = 0;
  ForEachIn(scene.CellsOf(seed.block), [&](int x, int y) {
    const int level = now.at(x, y);
    const int rise = level - under.at(x, y);
    const int strength = seed.min_level > 0 ? level : rise;
    const Cell cell = {static_cast<int16_t>(x), static_cast<int16_t>(y)};
    if (rise <= 0 || level < seed.min_level || strength <= best || visited_.at(x, y) != 0) return;
    if (rise <= scene.RiseThreshold(seed.plane, seed.block, level)) return;
    if ((seed.plane != kLuma || level < kNearlyClippedLevel) && IsInHalo(cell, rise)) return;
    best = strength;
    strongest = cell;
  });
  return strongest;
}

bool SpotFinder::IsInHalo(Cell cell, int rise) const {
  return std::ranges::any_of(spots_, [&](const Spot& spot) {
    return 2 * rise < spot.rise && spot.halo.Intersects({cell.x, cell.y, cell.x, cell.y});
  });
}

void SpotFinder::Expand(size_t first, size_t end, const auto& passes) {
  const int right = visited_.width() - 1;
  const int bottom = visited_.height() - 1;
  constexpr size_t kNeighbours = 8;
  for (size_t i = first;
       i < std::min(end, region_.size()) && region_.size() + kNeighbours <= kMaxVisitedCells; ++i) {
    const auto [cell_x, cell_y] = region_[i];
    for (int y = std::max(0, cell_y - 1); y <= std::min(bottom, cell_y + 1); ++y) {
      uint8_t* const marks = visited_.row(y);
      for (int x = std::max(0, cell_x - 1); x <= std::min(right, cell_x + 1); ++x) {
        if (marks[x] != 0 || !passes(x, y)) continue;
        marks[x] = 1;
        region_.push_back({static_cast<int16_t>(x), static_cast<int16_t>(y)});
      }
    }
  }
}

// A dot brighter than white is segmented by level, which separates it from any content. Returns 0
// to segment by rise, which keeps a dim streak on a plain surface whole under uneven light.
int SpotFinder::CutLevel(const SceneModel& scene, const Seed& seed, int level, int rise) {
  // On a white that is all but clipped, only the clipped cells stand out from the noise.
  if (level >= kFullyClippedLevel && rise < kClippedCoreDepth / 2) return kMaxRingingLevel - 1;
  const bool strong = level >= kNearlyClippedLevel;
  if (seed.min_level == 0 || !(strong || scene.live())) return 0;
  const int white = scene.white(seed.plane);
  return std::max({white + (level - white) / 3, level - static_cast<int>((1 - kCoreShare) * rise),
                   strong ? level - kClippedCoreDepth : 0});
}

void SpotFinder::GrowSpot(const Image& image, const SceneModel& scene, const Seed& seed,
                          Cell start) {
  const Plane& now = scene.now()[seed.plane];
  const Plane& under = scene.background()[seed.plane];
  const int level = now.at(start.x, start.y);
  const int rise = level - under.at(start.x, start.y);
  const int core_rise = static_cast<int>(kCoreShare * rise);
  const int cut_level = CutLevel(scene, seed, level, rise);
  const auto excess = [&](int x, int y) {
    const int own_rise = now.at(x, y) - under.at(x, y);
    return cut_level > 0 && own_rise > 0 ? now.at(x, y) - cut_level : own_rise - core_rise;
  };
  const size_t begin = region_.size();
  visited_.at(start.x, start.y) = 1;
  region_.push_back(start);
  const size_t max_cells = seed.min_level > 0 ? kMaxCoreCells : kMaxFaintCoreCells;
  Expand(begin, begin + max_cells, [&](int x, int y) { return excess(x, y) > 0; });
  if (region_.size() - begin >= max_cells) return;

  Spot spot = {.core = {start.x, start.y, start.x, start.y},
               .cells = static_cast<int>(region_.size() - begin),
               .plane = seed.plane,
               .cut_level = cut_level,
               .exceeds_white = seed.min_level > 0};
  for (const auto [x, y] : std::span(region_).subspan(begin)) {
    spot.core = spot.core.Joined({x, y, x, y});
    spot.peak = std::max(spot.peak, now.at(x, y));
    spot.peak_luma = std::max(spot.peak_luma, scene.now()[kLuma].at(x, y));
    spot.peak_value =
        std::max(spot.peak_value, scene.now()[scene.brightness_planes() - 1].at(x, y));
    spot.clipped_squares += static_cast<int>(StartsClippedSquare(now, x, y));
    spot.rise = std::max(spot.rise, now.at(x, y) - under.at(x, y));
    AddPixels(image, x, y, std::max(1, excess(x, y)), spot.pixels);
  }
  spot.clear_of_white =
      spot.exceeds_white && IsClearOfWhite(scene, std::span(region_).subspan(begin));
  // Unclipped content never clips a solid disc, however little headroom there is above white.
  if (spot.clipped_squares >= kMinDiscSquares && seed.plane == kLuma &&
      scene.white(kLuma) <= kMaxRingingLevel && !scene.block(seed.block).near_clipped)
    spot.exceeds_white = spot.clear_of_white = true;
  spot.significance = SignificanceOf(spot, scene.RiseThreshold(seed.plane, seed.block, spot.peak));
  spot.halo =
      spot.core.Grown(kMinHaloCells + static_cast<int>(kHaloThicknesses * spot.Thickness()));
  if (spot.Thickness() <= std::max(kThicknessLimitFloorPx, kMaxThicknessShare * image.width) &&
      StandsOut(scene, spot, begin))
    spots_.push_back(spot);
}

bool SpotFinder::IsClearOfWhite(const SceneModel& scene, std::span<const Cell> core) {
  for (int plane = 0; plane < scene.brightness_planes(); ++plane) {
    const int white = scene.white(plane);
    int peak = 0;
    int excess = 0;
    for (const auto [x, y] : core) {
      peak = std::max(peak, scene.now()[plane].at(x, y));
      excess += std::max(0, scene.now()[plane].at(x, y) - white);
    }
    if (peak >= white + scene.WhiteMargin(plane) &&
        excess >= std::min(kMinExcessOverWhite, 2 * (255 - white)) &&
        (white < kNearlyClippedLevel || peak > kMaxRingingLevel))
      return true;
  }
  return false;
}

bool SpotFinder::StandsOut(const SceneModel& scene, const Spot& spot, size_t core_begin) {
  const Plane& now = scene.now()[spot.plane];
  const int alike_level =
      spot.cut_level > 0 ? (spot.peak + scene.white(spot.plane)) / 2
                         : spot.peak - std::max(2, static_cast<int>(kAlikeRiseShare * spot.rise));
  const size_t core_end = region_.size();
  Expand(core_begin, core_end, [](int /*x*/, int /*y*/) { return true; });
  // The outer ring is unmarked afterwards, so that it can still be part of a neighbouring spot.
  const size_t rim_end = region_.size();
  Expand(core_end, rim_end, [](int /*x*/, int /*y*/) { return true; });
  int alike = 0;
  for (const auto [x, y] : std::span(region_).subspan(rim_end)) {
    alike += static_cast<int>(now.at(x, y) >= alike_level);
    visited_.at(x, y) = 0;
  }
  const auto ring = static_cast<double>(region_.size() - rim_end);
  region_.resize(rim_end);
  return alike < kMaxAlikeShare * ring;
}

void SpotFinder::MergePieces(int merge_distance) {
  for (size_t whole = 0; whole < spots_.size(); ++whole) {
    for (size_t part = whole + 1; part < spots_.size(); ++part) {
      Spot& spot = spots_[whole];
      const Spot& piece = spots_[part];
      if (!AreOneDot(spot, piece, merge_distance)) continue;
      spot.core = spot.core.Joined(piece.core);
      spot.halo = spot.halo.Joined(piece.halo);
      spot.pixels.Absorb(piece.pixels);
      spot.cells += piece.cells;
      ++spot.pieces;
      spots_.erase(spots_.begin() + static_cast<ptrdiff_t>(part));
      part = whole;  // The spot has grown, so check the earlier pieces again.
    }
  }
}

}  // namespace blinktrack
