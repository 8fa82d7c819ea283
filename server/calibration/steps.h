// Tracks progress through a procedure's steps, any of which may be skipped or done again.
#pragma once

#include <algorithm>
#include <vector>

#include "blinktrack/v1/calibration_service.pb.h"
#include "device-backends/base/status.h"

namespace blinktrack {

class Steps {
 public:
  explicit Steps(size_t count) : finished_(count) {}

  bool done() const { return current_ == finished_.size(); }
  size_t current() const { return current_; }

  // Goes on to the first step that is still to do.
  void Finish() {
    finished_.at(current_) = true;
    last_ = current_;
    current_ = std::ranges::find(finished_, false) - finished_.begin();
  }

  // Takes a step's number from 1, or 0 for the last one finished.
  absl::Status Redo(size_t number) {
    if (number > finished_.size())
      return Invalid("there is no step {}. There are {}.", number, finished_.size());
    current_ = number == 0 ? last_ : number - 1;
    finished_.at(current_) = false;
    last_ = current_ - std::min<size_t>(current_, 1);
    return absl::OkStatus();
  }

  void Describe(v1::CalibrateResponse& state) const {
    state.set_steps(finished_.size());
    state.set_step(std::min(current_ + 1, finished_.size()));
    state.set_coverage(static_cast<double>(std::ranges::count(finished_, true)) /
                       static_cast<double>(finished_.size()));
  }

 private:
  std::vector<bool> finished_;
  size_t current_ = 0;
  size_t last_ = 0;
};

}  // namespace blinktrack
