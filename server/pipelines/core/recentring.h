// Holds the centre from which one source's poses are given. Any thread may call it.
#pragma once

#include <mutex>
#include <optional>
#include <utility>

#include "server/pipelines/core/calibration.h"

namespace blinktrack {

class Recentring {
 public:
  // Makes the next valid pose the centre, or with `reset` goes back to the source's own space.
  // Returns the last valid pose.
  std::optional<Centre> Request(bool reset) {
    const std::scoped_lock lock(mutex_);
    requested_ = !reset;
    if (reset) centre_ = {};
    return last_;
  }

  // A saved centre is put in force only when it changes, so that it does not undo a later Request.
  void Calibrate(const Calibration& calibration, const std::string& source) {
    const Centre saved =
        calibration.centres.contains(source) ? calibration.centres.at(source) : Centre();
    const std::scoped_lock lock(mutex_);
    if (std::exchange(saved_, saved) != saved) centre_ = saved;
  }

  // Takes each pose in the source's own space, or nothing for one that is not valid.
  Centre CentreFor(const std::optional<Centre>& pose) {
    const std::scoped_lock lock(mutex_);
    if (pose) last_ = pose;
    if (pose && std::exchange(requested_, false)) centre_ = *pose;
    return centre_;
  }

 private:
  std::mutex mutex_;
  bool requested_ = false;
  Centre centre_;
  Centre saved_;
  std::optional<Centre> last_;
};

}  // namespace blinktrack
