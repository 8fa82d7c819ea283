#pragma once

#include "server/pipelines/timing/frame_sync.h"
#include "server/pipelines/wall/identity/dark_frame_correlator.h"

namespace blinktrack {

// In the order of the API's.
enum class PhaseState : uint8_t { kConfigured, kUnknown, kEstimated, kConfirmed };

// Finds what to add to a wall's frame number to get its laser controller's count. The times of the
// two give an estimate, and the cameras confirm or correct it by seeing the controller's probes.
class PhaseFinder {
 public:
  // What only the probes can teach, and they stop once they have.
  struct PhaseLock {
    Seconds bias{};            // How far the times mislead.
    std::optional<int> phase;  // If it is confirmed now.
  };

  explicit PhaseFinder(int slots) : correlator_(slots) {}

  void OnCount(const SyncCount& sync);
  void OnExposure(const FrameSync::Exposure& exposure, size_t dots);

  PhaseState state() const;
  // The phase to name pens by. An estimate will do only once a confirmation has shown how far the
  // times mislead.
  std::optional<int> phase() const { return bias_ ? phase_ : std::nullopt; }
  // Whether this frame may have been darkened, so that it says nothing of any pen.
  bool MayBeProbe(int64_t frame) const;

  std::optional<PhaseLock> phase_lock() const;
  // Before any count or exposure: goes on from what another finder has learnt.
  void Resume(const PhaseLock& phase_lock);

 private:
  struct Moment {
    int64_t frame;
    Time time;
    Seconds period;
  };

  // Reports can be late but never early, so the one that leads most in a stretch is the truest.
  struct Stretch {
    Time start;
    int reports = 0;
    double lead = 0;
  };

  void Forget();
  void Estimate(double lead, Seconds period);

  std::optional<Moment> latest_;
  SyncCount sync_;
  Time probed_at_;
  Stretch stretch_;
  double lead_ = 0;  // Of the count over the frame number, by the times alone.

  std::optional<int> phase_;
  bool confirmed_ = false;
  // The cameras' clocks are new then, and may date the first stretch's frames late.
  bool resuming_ = false;
  std::optional<Seconds> bias_;
  DarkFrameCorrelator correlator_;
};

}  // namespace blinktrack
