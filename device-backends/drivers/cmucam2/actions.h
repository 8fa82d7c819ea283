#pragma once

#include "device-backends/drivers/cmucam2/board.h"

namespace blinktrack::cmucam2 {

std::vector<Action> Actions();

// What an action works with. It finds the camera at its prompt, and may leave it in any mode.
struct ActionCall {
  Board& board;
  const Values& settings;
  const Values& arguments;
  ActionReporter& reporter;
  Values& changes;  // The settings that it changes.
};

// Returns the action's results.
absl::StatusOr<Values> RunAction(const std::string& name, const ActionCall& call);

}  // namespace blinktrack::cmucam2
