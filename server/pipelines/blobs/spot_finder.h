#pragma once

#include <span>
#include <vector>

#include "server/pipelines/blobs/scene_model.h"

namespace blinktrack {

inline constexpr int kMaxShallowRise = 24;
// Noise reaches this few cells far more often than more.
inline constexpr int kMaxTinyCells = 2;

// A small area that has just brightened, and is brighter than what lies around it. It may be a
// laser dot, or a detail of the display's content.
struct Spot {
  // The cells of its core, and of its core and its halo.
  PixelBox core;
  PixelBox halo;
  // Its extent in pixels, along and across.
  double Length() const;
  double Thickness() const;
  bool IsStreak() const;
  // It has risen no more than flicker, exposure or ringing can take a highlight.
  bool IsShallow() const { return rise <= kMaxShallowRise; }

  ComponentLabeler::Area pixels;  // For its area and its centre.
  int cells = 0;
  int pieces = 1;
  int clipped_squares = 0;  // Of 2 by 2 cells. Ringing clips only thin lines, which have none.
  int plane = kLuma;        // In which it was found.
  int peak = 0;
  int peak_luma = 0;
  int peak_value = 0;           // In a grey picture, its luma.
  int rise = 0;                 // Above the background.
  double significance = 0;      // That rise, over the largest that may be noise.
  int cut_level = 0;            // If its core was cut out by level and not by rise, that level.
  bool exceeds_white = false;   // It is brighter than the display's white.
  bool clear_of_white = false;  // By more than content could be.
};

// Finds a frame's spots by region growing from the cells that have risen most, and joins the pieces
// of one dot. Its work in a frame is bounded.
class SpotFinder {
 public:
  static constexpr size_t kMaxSpots = 128;

  SpotFinder();

  // Those above white come first, and then those that have risen most. They are valid until the
  // next call.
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
    int min_level;  // 0 unless it is sought for being brighter than white.
  };
  void ListSeeds(const SceneModel& scene);
  std::optional<Cell> StrongestCell(const SceneModel& scene, const Seed& seed) const;
  bool IsInHalo(Cell cell, int rise) const;
  static int CutLevel(const SceneModel& scene, const Seed& seed, int level, int rise);
  void GrowSpot(const Image& image, const SceneModel& scene, const Seed& seed, Cell start);
  // Adds to `region_` the unvisited neighbours of its cells from `first` on that pass the test.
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
