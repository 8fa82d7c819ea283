#include "server/pipelines/wall/overlap_monitor.h"

#include <algorithm>

namespace blinktrack {
namespace {

// Two lights within this distance are taken for one pen, if no third is near.
constexpr double kMaxDisagreement = 0.12;
constexpr double kMinDisagreement = 0.008;
// Each vote is cast this far from the last, so that a fixed light or reflection casts only one.
constexpr double kVoteSpacing = 0.005;
// A pen that was in the last pair this many frames ago is too stale to give a speed.
constexpr int64_t kMaxFrameGap = 12;
constexpr size_t kVotesToWarn = 28;
constexpr size_t kVotesToClear = 8;
// An exposure with more lights is passed over, which bounds the cost.
constexpr size_t kMaxComparedLights = 64;

}  // namespace

bool OverlapMonitor::OnExposure(std::span<const Light> lights, int64_t frame,
                                const std::function<bool(size_t, Vec2)>& sees) {
  if (lights.size() > kMaxComparedLights) return false;
  bool changed = false;
  const auto x_of = [](const Light& light) { return light.position.x; };
  // The only other light near this one, if there is exactly one.
  const auto partner_of = [&](const Light& light) -> const Light* {
    const Light* partner = nullptr;
    for (auto other = std::ranges::lower_bound(lights, x_of(light) - kMaxDisagreement, {}, x_of);
         other != lights.end() && x_of(*other) < x_of(light) + kMaxDisagreement; ++other) {
      if (&*other == &light ||
          (other->position - light.position).SquaredLength() > kMaxDisagreement * kMaxDisagreement)
        continue;
      if (std::exchange(partner, &*other) != nullptr) return nullptr;
    }
    return partner;
  };
  for (const Light& first : lights) {
    const Light* second = partner_of(first);
    if (second != nullptr && second->camera > first.camera && partner_of(*second) == &first &&
        sees(first.camera, second->position) && sees(second->camera, first.position))
      changed |= Compare(first, *second, frame);
  }
  return changed;
}

bool OverlapMonitor::Compare(const Light& first, const Light& second, int64_t frame) {
  Overlap& overlap = overlaps_[{first.camera, second.camera}];
  const int64_t frames = frame - std::exchange(overlap.frame, frame);
  const double travel = Distance(std::exchange(overlap.position, first.position), first.position);
  if (frames < 1 || frames > kMaxFrameGap ||
      Distance(overlap.voted_at, first.position) < kVoteSpacing)
    return false;
  // Cameras that are not in step see a moving pen up to about a frame's travel apart.
  const double slack = 2 * travel / static_cast<double>(frames);
  const double limit = kMinDisagreement + first.uncertainty + second.uncertainty;
  const double apart = Distance(first.position, second.position);
  if (apart > limit && apart <= limit + slack) return false;
  overlap.voted_at = first.position;
  overlap.votes <<= 1;
  overlap.votes[0] = apart > limit;
  const bool disagrees =
      overlap.votes.count() >= (overlap.disagrees ? kVotesToClear : kVotesToWarn);
  return std::exchange(overlap.disagrees, disagrees) != disagrees;
}

std::optional<OverlapMonitor::CameraPair> OverlapMonitor::disagreeing() const {
  for (const auto& [cameras, overlap] : overlaps_) {
    if (overlap.disagrees) return cameras;
  }
  return std::nullopt;
}

}  // namespace blinktrack
