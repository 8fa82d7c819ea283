// The CMUcam2's actions: one-off commands such as taking a snapshot or moving a servo.
#pragma once

#include "device-backends/drivers/cmucam2/board.h"

namespace blinktrack::cmucam2 {

std::vector<Action> Actions();

// An action's context. The camera starts at its prompt, and may be left in any mode.
struct ActionCall {
  Board& board;
  const Values& settings;
  const Values& arguments;
  ActionReporter& reporter;
  Values& changes;  // Output: the settings that the action changes.
};

// Returns the action's results.
absl::StatusOr<Values> RunAction(const std::string& name, const ActionCall& call);

}  // namespace blinktrack::cmucam2
