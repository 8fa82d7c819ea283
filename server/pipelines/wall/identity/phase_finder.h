// Finds the phase: what to add to a wall's frame number to get its laser controller's count. Their
// timestamps give an estimate, which the controller's all-dark probe frames confirm or correct.
#pragma once

#include "server/pipelines/timing/frame_sync.h"
#include "server/pipelines/wall/identity/dark_frame_correlator.h"

namespace blinktrack {

// In the same order as the API's enum.
enum class PhaseState : uint8_t { kConfigured, kUnknown, kEstimated, kConfirmed };

class PhaseFinder {
 public:
  // The result of probing. Recordings save it, since probing stops once the phase is confirmed.
  struct PhaseLock {
    Seconds bias{};            // The error of the estimate from timestamps.
    std::optional<int> phase;  // Set only while the phase is confirmed.
  };

  explicit PhaseFinder(int slots) : correlator_(slots) {}

  void OnCount(const SyncCount& sync);
  void OnExposure(const FrameSync::Exposure& exposure, size_t dots);

  PhaseState state() const;
  // The phase for identifying pens. An estimate is returned only once a confirmation has measured
  // the timestamps' bias.
  std::optional<int> phase() const { return bias_ ? phase_ : std::nullopt; }
  // Whether this frame may be a probe, in which a missing dot is no evidence about any pen.
  bool MayBeProbe(int64_t frame) const;

  std::optional<PhaseLock> phase_lock() const;
  // Continues from another finder's lock. Call before any count or exposure.
  void Resume(const PhaseLock& phase_lock);

 private:
  struct FrameTime {
    int64_t frame;
    Time time;
    Seconds period;
  };

  // Reports can be late but never early, so the largest lead in a window is the most accurate.
  struct Window {
    Time start;
    int reports = 0;
    double lead = 0;
  };

  void ResetPhase();
  void Estimate(double lead, Seconds period);

  std::optional<FrameTime> latest_;
  SyncCount sync_;
  Time probed_at_;
  Window window_;
  double lead_ = 0;  // The count minus the frame number, from timestamps alone.

  std::optional<int> phase_;
  bool confirmed_ = false;
  // After Resume the first window is skipped, since new camera clocks may date its frames late.
  bool resuming_ = false;
  std::optional<Seconds> bias_;
  DarkFrameCorrelator correlator_;
};

}  // namespace blinktrack
