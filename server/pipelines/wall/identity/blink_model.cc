#include "server/pipelines/wall/identity/blink_model.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace blinktrack {
namespace {

constexpr int kPhasesPerSlot = 6;
// A dot shows if the pen is lit for only part of the exposure, so a long exposure or a bright laser
// shortens each dark run. Each variant takes this many slots off both of its ends.
constexpr std::array<double, 3> kDarkRunShortenings = {0, 0.13, 0.26};
// The dot fades over this many slots, which allows for timing jitter and for its background.
constexpr double kEdgeSlots = 0.25;

// How far `place` is inside a dark run, in slots. It is negative inside a lit one.
double DepthInDark(const std::string& code, double place) {
  const auto slots = static_cast<int>(code.size());
  const int slot = static_cast<int>(place);
  const auto differs = [&](int offset) {
    return code[(slot + offset + slots) % slots] != code[slot];
  };
  const double within = place - slot;
  const double depth = std::min(differs(-1) ? within : 1, differs(1) ? 1 - within : 1);
  return code[slot] == '0' ? depth : -depth;
}

std::vector<float> ChancesOver(const std::string& code, int phases) {
  std::vector<float> chances;
  for (const double shortening : kDarkRunShortenings) {
    for (int phase = 0; phase < phases; ++phase) {
      const double depth =
          DepthInDark(code, (phase + 0.5) / phases * static_cast<double>(code.size()));
      const double lit = std::clamp(0.5 + (shortening - depth) / kEdgeSlots, 0.0, 1.0);
      chances.push_back(std::lerp(kStrayDot, 1 - kMissedDot, static_cast<float>(lit)));
    }
  }
  return chances;
}

}  // namespace

BlinkModel::BlinkModel(const Schedule& schedule) : hypotheses_{.codes = schedule.pens()} {
  if (schedule.free_running()) {
    std::vector<std::string> codes = schedule.codes();
    codes.insert(codes.end(), schedule.foreign_codes().begin(), schedule.foreign_codes().end());
    const size_t slots = std::ranges::max(codes, {}, &std::string::size).size();
    hypotheses_ = {.codes = static_cast<int>(codes.size()),
                   .variants = kDarkRunShortenings.size(),
                   .phases = static_cast<int>(kPhasesPerSlot * slots),
                   .phase_step = schedule.slot() / kPhasesPerSlot};
    for (const std::string& code : codes)
      cycles_.push_back({schedule.slot().count() * static_cast<double>(code.size()),
                         ChancesOver(code, hypotheses_.phases)});
  }
  chances_.resize(hypotheses_.size());
}

DetectionProbabilities BlinkModel::Advance(double seconds, PenSet lit) {
  if (cycles_.empty()) {
    for (int pen = 0; pen < hypotheses_.codes; ++pen)
      chances_[pen] = Contains(lit, pen) ? 1 - kMissedDot : kStrayDot;
  }
  const int phases = hypotheses_.phases;
  auto next = chances_.begin();
  for (Cycle& cycle : cycles_) {
    cycle.turns = std::fmod(cycle.turns + std::max(0.0, seconds) / cycle.length_s, 1.0);
    const int64_t shift = std::lround(cycle.turns * phases) % phases;
    for (auto variant = cycle.chances.begin(); variant != cycle.chances.end(); variant += phases)
      next = std::rotate_copy(variant, variant + shift, variant + phases, next);
  }
  return chances_;
}

}  // namespace blinktrack
