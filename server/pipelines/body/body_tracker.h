// Tracks one rigid body of steady LEDs in the frames of any number of cameras, which need not be in
// step.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/pipelines/body/body_search.h"
#include "server/pipelines/body/filter_history.h"
#include "server/pipelines/body/fixed_lights.h"
#include "server/pipelines/body/light_claims.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

class BodyTracker {
 public:
  // A pose counts as tracked for this long after three LEDs confirmed it.
  static constexpr std::chrono::milliseconds kTrackedFor{100};

  BodyTracker(std::string id, std::span<const Vec3> leds, size_t cameras);

  // A camera must be set before its first frame. A change of either loses the body.
  void SetCamera(size_t camera, const Lens& lens, const RigidTransform& from_room);
  void ShareCamera(size_t camera, std::shared_ptr<LightClaims> claims) {
    states_.at(camera).claims = std::move(claims);
  }

  // Returns the LED of each blob, or -1. The result is valid until the next call.
  std::span<const int> OnFrame(size_t camera, std::span<const Blob> blobs, Time time);

  // Null unless the body is tracked, as of the newest frame.
  const BodyFilter* filter() const;

 private:
  struct CameraState {
    FixedLights fixed_lights;
    std::shared_ptr<LightClaims> claims;
    std::optional<Time> frame_time;
    // Where this camera's rays lie from where the others put the body. It absorbs small errors of
    // the placements, which would otherwise make the pose jump with each frame's camera.
    Vector2d bias = Vector2d::Zero();
    double noise_px = 0.3;
    Time searched_at;
  };

  struct Track {
    FilterHistory history;
    Time found_at;
    double found_cost = 0;
    Time confirmed_at;
    int frames_to_confirm = 0;
    std::vector<Time> seen_at;  // By LED.
    size_t last_camera = 0;
    bool has_moved = false;
    bool proven = false;  // No other pose of the same lights is a rival any more.
  };

  void ReadLights(size_t camera, std::span<const Blob> blobs, Time time);
  // These two leave what they have matched in `matches_`. Follow returns whether it confirmed the
  // track.
  bool Follow(size_t camera, Track& track, Time time);
  void Search(size_t camera, Time time, bool followed);
  bool IsDueForRecheck(size_t camera, const Track& track, Time time) const;
  // Returns the shift of the lights from the LEDs' predicted rays.
  Vector2d MatchNear(const BodyCamera& camera, const BodyFilter& filter);
  double ChanceOfMatches(const BodyCamera& camera, const BodyFilter& filter) const;
  std::optional<FilterHistory::Step> Updated(size_t camera, const BodyFilter& filter);
  void LearnLights(size_t camera, Track& track, Time time);

  std::string id_;
  std::vector<Vector3d> leds_;
  double radius_m_ = 0;
  std::vector<BodyCamera> cameras_;
  std::vector<CameraState> states_;
  BodySearch search_;
  std::optional<Track> track_;
  Time newest_;
  std::optional<std::pair<Quaterniond, Time>> last_tracked_;
  std::optional<std::pair<Vector3d, Time>> last_proven_;
  std::vector<Match> matches_;
  std::vector<Match> scratch_;
  std::vector<int> ids_;
};

}  // namespace blinktrack
