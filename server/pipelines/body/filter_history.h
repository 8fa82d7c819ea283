// A BodyFilter with its recent updates, so that a frame that comes late is still taken at its own
// time: the later frames are then applied again.
#pragma once

#include <algorithm>
#include <deque>
#include <optional>
#include <vector>

#include "server/pipelines/body/body_filter.h"

namespace blinktrack {

class FilterHistory {
 public:
  struct Step {
    BodyFilter filter;  // After this update.
    RigidTransform camera_from_room;
    std::vector<Match> matches;
    double noise = 0;
  };

  explicit FilterHistory(Step first) { steps_.push_back(std::move(first)); }

  const BodyFilter& newest() const { return steps_.back().filter; }

  // The prediction from the frames before this time. Nothing if the history begins later.
  std::optional<BodyFilter> PredictedAt(Time time) const {
    const auto later = std::ranges::upper_bound(steps_, time, {}, TimeOf);
    if (later == steps_.begin()) return std::nullopt;
    BodyFilter filter = std::prev(later)->filter;
    filter.AdvanceTo(time);
    return filter;
  }

  // The step's filter is an update of what PredictedAt gave.
  void Add(Step added) {
    const auto later = std::ranges::upper_bound(steps_, added.filter.time(), {}, TimeOf);
    for (auto step = steps_.insert(later, std::move(added)) + 1; step != steps_.end(); ++step) {
      const Time time = TimeOf(*step);
      step->filter = std::prev(step)->filter;
      step->filter.AdvanceTo(time);
      step->filter.Update(step->camera_from_room, step->matches, step->noise);
    }
    while (steps_.size() > kMaxSteps ||
           (steps_.size() > 1 && newest().time() - TimeOf(steps_[1]) > kLength))
      steps_.pop_front();
  }

 private:
  static constexpr std::chrono::milliseconds kLength{100};
  static constexpr size_t kMaxSteps = 256;

  static Time TimeOf(const Step& step) { return step.filter.time(); }

  std::deque<Step> steps_;
};

}  // namespace blinktrack
