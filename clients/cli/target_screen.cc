#include "clients/cli/target_screen.h"

#include <algorithm>

namespace blinktrack::cli {

void TargetScreen::AskForCells(v1::WallTargets& targets) const {
  targets.set_cells_across(size_.columns);
  targets.set_cells_down(size_.rows);
}

void TargetScreen::Show(const v1::CalibrateResponse& state, const std::string& text) const {
  std::vector<std::string> lines(size_.rows);
  int row = 0;
  if (state.phase() == v1::CALIBRATION_PHASE_MEASURING &&
      static_cast<int>(state.step()) - 1 < state.wall().targets_size()) {
    const v1::WallPlace& place = state.wall().targets(static_cast<int>(state.step()) - 1).place();
    row = std::clamp(static_cast<int>(place.y() * size_.rows), 0, size_.rows - 1);
    const int column = std::clamp(static_cast<int>(place.x() * size_.columns), 1, size_.columns);
    lines[row] = std::string(column - 1, ' ') + (state.hold() > 0 ? "(┼)" : "─┼─");
    for (const int beside : {row - 1, row + 1}) {
      if (beside >= 0 && beside < size_.rows) lines[beside] = std::string(column, ' ') + "│";
    }
  }
  lines[row < size_.rows / 2 ? size_.rows * 3 / 4 : size_.rows / 4] = "  " + text;
  Screen::Show(lines);
}

}  // namespace blinktrack::cli
