#pragma once

#include <optional>
#include <vector>

#include <array>
#include "server/pipelines/core/samples.h"

namespace blinktrack {

// Gathers the frames that several cameras took at one exposure.
//
// Their counters start anywhere, so each is laid against the wall's own count by its capture times,
// and again whenever it stops agreeing while another still does. Cameras without counters are
// grouped by their arrival. It owns no clock.
class FrameSync {
 public:
  // The longest that an exposure waits for its other cameras, from its first.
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

  // Why a frame is of no use. A late one, or one at another rate, is left out.
  enum class SyncFault : uint8_t { kNone, kLate, kOtherRate, kUncounted };

  // With `blinking`, the count is the first camera's, so nothing is gathered until that has
  // reported, and the others must have its rate.
  FrameSync(size_t cameras, bool blinking)
      : blinking_(blinking), anchored_(blinking), cameras_(cameras) {}

  SyncFault Add(size_t camera, const BlobFrame& frame);
  // The oldest exposure, if it has all its cameras or its deadline is up to `now`. Valid until the
  // next call.
  const Exposure* Take(Time now);

  std::optional<Time> deadline() const;
  bool started() const { return timeline_.has_value(); }
  // Lets any camera start the count.
  void Unanchor() { anchored_ = false; }
  std::optional<Count> count() const { return count_; }
  // Before it has started: makes the count go on from a frame of the last two seconds.
  void Resume(Count count) { count_ = count; }

 private:
  struct Camera {
    std::optional<int64_t> offset;  // From its count to the wall's.
    std::optional<int64_t> latest;  // In the wall's count.
  };

  // One frame of the wall, and when it was.
  struct Timeline {
    int64_t frame;
    Time time;
    Seconds period;
  };

  bool HasFoundersRate(size_t camera, const BlobFrame& frame);
  int64_t PlaceByCount(size_t camera, const BlobFrame& frame, Timeline& timeline);
  int64_t PlaceByArrival(size_t camera) const;
  Exposure& PendingFor(int64_t frame, const Header& header);
  bool IsAwaited(const Camera& camera, int64_t frame) const;

  bool blinking_;
  bool anchored_;
  std::vector<Camera> cameras_;
  std::optional<Timeline> timeline_;
  std::optional<Count> count_;
  Time founded_at_;
  size_t founder_ = 0;
  Seconds founder_period_{};
  Time founder_heard_;
  // The last two cameras that agreed with the timeline, and when.
  std::array<std::pair<size_t, Time>, 2> witnesses_{};

  // The first `pending_` are waiting, oldest first. The rest keep their memory for later.
  std::vector<Exposure> exposures_;
  size_t pending_ = 0;
  std::optional<int64_t> taken_;
  int64_t gone_before_ = 0;  // A camera whose latest frame is older is not waited for.
};

}  // namespace blinktrack
