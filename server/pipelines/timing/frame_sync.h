// Groups the frames that several cameras took at one exposure. The caller supplies all times.
//
// Frame counters start anywhere, so each camera's offset to the wall's count is estimated from its
// capture times, and again whenever it disagrees with the timeline while another camera agrees.
// Cameras without counters are grouped by arrival.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "server/pipelines/core/samples.h"

namespace blinktrack {

class FrameSync {
 public:
  // How long an exposure waits for the other cameras after its first frame arrives.
  static constexpr Duration kGatherTimeout = std::chrono::milliseconds(3);

  struct Sighting {
    size_t camera;
    Blob blob;
  };

  struct Exposure {
    int64_t frame = 0;
    Time capture_time;
    Seconds period{};  // 0 if the cameras have no counters.

    std::vector<Sighting> sightings;
    std::vector<bool> reported;  // By camera.
    size_t reports = 0;
    size_t awaited = 0;
    Time deadline;
  };

  // One of the first camera's frames, by the wall's count and by its own.
  struct Count {
    int64_t frame = 0;
    uint8_t counter = 0;
  };

  // Why a frame cannot be used. Frames that are late or at another rate are dropped.
  enum class SyncFault : uint8_t { kNone, kLate, kOtherRate, kUncounted };

  // With `blinking`, the wall's count is the first camera's, so nothing is grouped until that
  // camera has reported, and the others must have its rate.
  FrameSync(size_t cameras, bool blinking)
      : blinking_(blinking), anchored_(blinking), cameras_(cameras) {}

  SyncFault Add(size_t camera, const BlobFrame& frame);
  // Pops the oldest exposure if it is complete or past its deadline. Valid until the next call.
  const Exposure* Take(Time now);

  std::optional<Time> deadline() const;
  bool started() const { return timeline_.has_value(); }
  // Lets any camera start the count.
  void Unanchor() { anchored_ = false; }
  std::optional<Count> count() const { return count_; }
  // Continues the count from a frame of the last two seconds. Call before the first Add.
  void Resume(Count count) { count_ = count; }

 private:
  struct Camera {
    std::optional<int64_t> offset;  // The wall's count minus the camera's.
    std::optional<int64_t> latest;  // The camera's newest frame, in the wall's count.
  };

  // Maps the wall's count to time, by one frame's time and the period.
  struct Timeline {
    int64_t frame;
    Time time;
    Seconds period;
  };

  bool HasReferenceRate(size_t camera, const BlobFrame& frame);
  int64_t NumberByCount(size_t camera, const BlobFrame& frame, Timeline& timeline);
  int64_t NumberByArrival(size_t camera) const;
  Exposure& PendingFor(int64_t frame, const Header& header);
  bool IsAwaited(const Camera& camera, int64_t frame) const;

  bool blinking_;
  bool anchored_;
  std::vector<Camera> cameras_;
  std::optional<Timeline> timeline_;
  std::optional<Count> count_;
  Time settling_since_;
  size_t reference_ = 0;
  Seconds reference_period_{};
  Time reference_seen_at_;
  // The last two cameras that agreed with the timeline, and when.
  std::array<std::pair<size_t, Time>, 2> last_agreed_{};

  // The first `pending_` are waiting, oldest first. The rest keep their memory for later.
  std::vector<Exposure> exposures_;
  size_t pending_ = 0;
  std::optional<int64_t> taken_;
  int64_t gone_before_ = 0;  // A camera whose latest frame is older is not waited for.
};

}  // namespace blinktrack
