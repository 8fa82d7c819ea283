#include "server/pipelines/wall/identity/phase_finder.h"

#include <cmath>

#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {
namespace {

using namespace std::chrono_literals;

// The phase comes from the least delayed report in a window, which must outlast a burst of late
// reports. The window is shorter while the phase is unknown, because no pen is identified until
// then.
constexpr Duration kCountWindow = 500ms;
constexpr Duration kFirstCountWindow = 120ms;
constexpr int kMinCounts = 4;
// An estimate further than this from the current phase replaces it.
constexpr double kMaxPhaseErrorFrames = 0.7;
// A count and a frame that are further apart in time are not compared.
constexpr Duration kMaxCountToFrameGap = 1s;
// Wireless pens may go on probing for this long after their base.
constexpr Duration kMaxProbeLag = 1s;

double Wrapped(double frames) { return std::remainder(frames, Schedule::kCycle); }

}  // namespace

void PhaseFinder::OnCount(const SyncCount& sync) {
  if (sync.probing != sync_.probing) correlator_.Clear();
  if (sync.probing) probed_at_ = sync.edge;
  sync_ = sync;
  if (!sync.blinking || sync.slipped) ResetPhase();
  if (!sync.blinking || !latest_ ||
      std::chrono::abs(sync.edge - latest_->time) > kMaxCountToFrameGap)
    return;

  const double lead = static_cast<uint8_t>(sync.count - latest_->frame) -
                      (sync.edge - latest_->time) / latest_->period;
  if (window_.reports++ == 0) window_ = {sync.arrival, 1, lead};
  if (Wrapped(lead - window_.lead) > 0) window_.lead = lead;
  if (window_.reports < kMinCounts ||
      sync.arrival - window_.start < (phase_ ? kCountWindow : kFirstCountWindow))
    return;
  window_.reports = 0;
  if (std::exchange(resuming_, false) && phase_) return;
  Estimate(window_.lead, latest_->period);
}

void PhaseFinder::Estimate(double lead, Seconds period) {
  lead_ = lead;
  const double likeliest = lead + bias_.value_or(Seconds()) / period;
  if (phase_ && std::abs(Wrapped(likeliest - *phase_)) < kMaxPhaseErrorFrames) return;
  ResetPhase();
  phase_ = static_cast<uint8_t>(std::lround(Wrapped(likeliest)));
}

void PhaseFinder::OnExposure(const FrameSync::Exposure& exposure, size_t dots) {
  if (exposure.period <= Seconds::zero()) return;
  latest_ = {exposure.frame, exposure.capture_time, exposure.period};
  const bool counted = sync_.edge != Time();
  if (phase_ && counted && exposure.capture_time - sync_.edge > kMaxCountToFrameGap) ResetPhase();
  if (!phase_ || confirmed_ || !sync_.probing) return;
  const std::optional<int> correction =
      correlator_.OnFrame(exposure.frame, exposure.reports, dots, *phase_, sync_);
  if (!correction) return;
  phase_ = static_cast<uint8_t>(*phase_ + *correction);
  bias_ = Wrapped(*phase_ - lead_) * exposure.period;
  confirmed_ = true;
}

void PhaseFinder::ResetPhase() {
  phase_.reset();
  confirmed_ = false;
  window_.reports = 0;
  correlator_.Clear();
}

PhaseState PhaseFinder::state() const {
  if (!phase_) return PhaseState::kUnknown;
  return confirmed_ ? PhaseState::kConfirmed : PhaseState::kEstimated;
}

std::optional<PhaseFinder::PhaseLock> PhaseFinder::phase_lock() const {
  if (!bias_) return std::nullopt;
  return PhaseLock{*bias_, confirmed_ ? phase_ : std::nullopt};
}

void PhaseFinder::Resume(const PhaseLock& phase_lock) {
  bias_ = phase_lock.bias;
  phase_ = phase_lock.phase;
  confirmed_ = resuming_ = phase_.has_value();
}

bool PhaseFinder::MayBeProbe(int64_t frame) const {
  return phase_ && sync_.edge - probed_at_ < kMaxProbeLag && sync_.IsProbe(frame + *phase_);
}

}  // namespace blinktrack
