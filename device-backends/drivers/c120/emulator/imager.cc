#include "device-backends/drivers/c120/emulator/imager.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "device-backends/drivers/c120/protocol.h"

namespace blinktrack::c120 {
namespace {

// Every light is a Gaussian spot. At the default settings a pen's is about 4 pixels across.
constexpr double kSpotSigmaPx = 1.0;
constexpr double kPenPeakPerLine = 8;
constexpr double kReflectionPeakPerLine = 25;
constexpr double kReflectionPeakPerRingStep = 10;

void DrawSpot(double x, double y, double peak, int threshold, std::vector<Run>& runs) {
  if (peak <= threshold) return;
  const double radius = kSpotSigmaPx * std::sqrt(2 * std::log(peak / threshold));
  const int last_row = std::min(kGrid.height - 1, static_cast<int>(std::floor(y + radius)));
  for (int row = std::max(0, static_cast<int>(std::ceil(y - radius))); row <= last_row; ++row) {
    const double reach = std::sqrt(std::max(0.0, radius * radius - (row - y) * (row - y)));
    const int first = std::max(0, static_cast<int>(std::ceil((x - reach) * kGrid.cells_per_pixel)));
    const int last = std::min(kGrid.width * kGrid.cells_per_pixel - 1,
                              static_cast<int>(std::floor((x + reach) * kGrid.cells_per_pixel)));
    if (first > last) continue;
    runs.push_back({row + kGrid.first_row, first + kGrid.first_column, last + kGrid.first_column});
  }
}

// Models the rolling shutter: each row opens one line time after the row above, so the end of a
// long exposure falls in the next slot.
double LinesLit(const scene::WallScene& wall, int pen, double row, const Shot& shot) {
  const double late =
      std::clamp<double>(row + shot.exposure_lines - kLinesPerFrame, 0, shot.exposure_lines);
  return (wall.Lit(pen, shot.exposure) ? shot.exposure_lines - late : 0) +
         (wall.Lit(pen, shot.exposure + 1) ? late : 0);
}

std::vector<Run> WithOverlapsJoined(std::vector<Run> runs) {
  std::ranges::sort(runs, {}, [](const Run& run) { return std::tuple(run.row, run.first); });
  std::vector<Run> joined;
  for (const Run& run : runs) {
    if (!joined.empty() && joined.back().row == run.row && run.first <= joined.back().last + 1) {
      joined.back().last = std::max(joined.back().last, run.last);
    } else {
      joined.push_back(run);
    }
  }
  return joined;
}

}  // namespace

std::vector<Run> RenderRuns(const scene::SceneView& view, const Shot& shot) {
  const scene::WallScene& wall = *view.wall;
  std::vector<Run> runs;
  for (int pen = 0; pen < wall.pens(); ++pen) {
    if (!wall.ButtonHeld(pen, shot.time)) continue;
    const scene::WallPoint place = view.mounting.InPicture(wall.PenPosition(pen, shot.time));
    const double y = place.y * kGrid.height;
    DrawSpot(place.x * kGrid.width, y, kPenPeakPerLine * LinesLit(wall, pen, y, shot),
             shot.threshold, runs);
  }
  const double glare = kReflectionPeakPerLine + kReflectionPeakPerRingStep * shot.ring_brightness;
  const scene::WallPoint reflection = view.mounting.InPicture(scene::WallScene::kReflection);
  DrawSpot(reflection.x * kGrid.width, reflection.y * kGrid.height, glare * shot.exposure_lines,
           shot.threshold, runs);
  return WithOverlapsJoined(std::move(runs));
}

}  // namespace blinktrack::c120
