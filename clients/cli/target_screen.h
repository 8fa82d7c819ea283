// Draws calibration targets for `blinktrack calibrate --screen`.
#pragma once

#include "blinktrack/client.h"
#include "clients/cli/screen.h"

namespace blinktrack::cli {

// Shows a wall's targets in a terminal that fills that wall, each in the middle of a character's
// cell.
class TargetScreen {
 public:
  void AskForCells(v1::WallTargets& targets) const;
  void Show(const v1::CalibrateResponse& state, const std::string& text) const;

 private:
  Screen screen_;
  Screen::Size size_ = Screen::size();
};

}  // namespace blinktrack::cli
