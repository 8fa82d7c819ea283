// Finds a frame's candidate dots by region growing from the cells that have brightened most, and
// merges the pieces of one dot. The work for each frame is bounded.
#pragma once

#include <span>
#include <vector>

#include "server/pipelines/blobs/scene_model.h"

namespace blinktrack {

inline constexpr int kMaxShallowRise = 24;
// Spots of at most this many cells are noise far more often than larger ones.
inline constexpr int kMaxTinyCells = 2;

// A small area that has just brightened, and is brighter than what lies around it. It may be a
// laser dot, or a detail of the display's content.
struct Spot {
  // Bounding boxes in cells. `halo` includes the core.
  PixelBox core;
  PixelBox halo;
  // The extent in pixels, along and across the spot.
  double Length() const;
  double Thickness() const;
  bool IsStreak() const;
  // The rise is small enough to be a highlight's flicker, a change of exposure, or ringing.
  bool IsShallow() const { return rise <= kMaxShallowRise; }

  ComponentLabeler::Area pixels;  // Gives the area and the centroid.
  int cells = 0;
  int pieces = 1;
  int clipped_squares = 0;  // Of 2 by 2 cells. Ringing clips only thin lines, which have none.
  int plane = kLuma;        // The plane in which the spot was found.
  int peak = 0;
  int peak_luma = 0;
  int peak_value = 0;           // Equals `peak_luma` in a grey picture.
  int rise = 0;                 // Above the background.
  double significance = 0;      // `rise` divided by the noise threshold.
  int cut_level = 0;            // The level that segmented the core, or 0 if its rise did.
  bool exceeds_white = false;   // Brighter than the display's white.
  bool clear_of_white = false;  // Exceeds white by more than content could.
};

class SpotFinder {
 public:
  static constexpr size_t kMaxSpots = 128;

  SpotFinder();

  // Spots clear of white come first, then those with the greatest rise. Valid until the next call.
  std::span<const Spot> Find(const Image& image, const SceneModel& scene, int merge_distance);

 private:
  struct Cell {
    int16_t x;
    int16_t y;
  };
  // A block that may hold a spot.
  struct Seed {
    int priority;
    int block;
    int plane;
    int min_level;  // 0 unless the block is brighter than white.
  };
  void ListSeeds(const SceneModel& scene);
  std::optional<Cell> StrongestCell(const SceneModel& scene, const Seed& seed) const;
  bool IsInHalo(Cell cell, int rise) const;
  static int CutLevel(const SceneModel& scene, const Seed& seed, int level, int rise);
  void GrowSpot(const Image& image, const SceneModel& scene, const Seed& seed, Cell start);
  // Appends to `region_` the unvisited neighbours of its cells [first, end) that pass the test.
  void Expand(size_t first, size_t end, const auto& passes);
  static bool IsClearOfWhite(const SceneModel& scene, std::span<const Cell> core);
  bool StandsOut(const SceneModel& scene, const Spot& spot, size_t core_begin);
  void MergePieces(int merge_distance);

  std::vector<Seed> seeds_;
  std::vector<Spot> spots_;
  // Every cell that this frame has visited, and a mark on each.
  std::vector<Cell> region_;
  Plane visited_;
};

}  // namespace blinktrack
