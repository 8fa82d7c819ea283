#include "tests/support/free_running_trial.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <set>

#include "server/pipelines/wall/wall_pipeline.h"

namespace blinktrack::test {
namespace {

constexpr Vec2 kPicturePx = {640, 480};
constexpr double kReadoutFrames = 0.9;
constexpr double kClockError = 0.01;
constexpr double kMinLitShare = 0.2;  // Of the exposure, for a dot to show.
constexpr double kDotRadiusPx = 3;
constexpr double kCrowdedPx = 22;

class Hand {
 public:
  Hand(std::string code, double slot_s, unsigned seed) : code_(std::move(code)), random_(seed) {
    slot_s_ = slot_s * Between(1 - kClockError, 1 + kClockError);
    for (double& hertz : hertz_) hertz = Between(0.6, 1.4);
    for (double& turns : turns_) turns = Between(0, 1);
  }

  // Returns whether a new press has been scheduled.
  bool Advance(double time_s) {
    if (time_s < release_s_) return false;
    press_s = time_s + Between(0.4, 1.2);
    release_s_ = press_s + Between(2, 5);
    return true;
  }

  // The position and the lit share of the exposure that starts at the top row at `time_s`.
  std::pair<Vec2, double> Expose(double time_s, const FreeRunningTrial& camera) const {
    const double start_s = time_s + At(time_s).y / kPicturePx.y * kReadoutFrames / camera.rate_hz;
    constexpr int kMoments = 16;
    int lit = 0;
    for (int moment = 0; moment < kMoments; ++moment) {
      const double held_s = start_s + camera.exposure_s * (moment + 0.5) / kMoments - press_s;
      if (held_s >= 0 && code_[static_cast<size_t>(held_s / slot_s_) % code_.size()] == '1') ++lit;
    }
    return {At(start_s + camera.exposure_s / 2), 1.0 * lit / kMoments};
  }

  double Between(double low, double high) {
    return std::uniform_real_distribution(low, high)(random_);
  }

  double press_s = 0;

 private:
  // Sweeps of the arm with loops of the wrist, at up to half the picture's width a second.
  Vec2 At(double time_s) const {
    const auto wave = [&](size_t i, double hertz) {
      return std::sin(2 * std::numbers::pi * (hertz * hertz_.at(i) * time_s + turns_.at(i)));
    };
    return {kPicturePx.x * (0.5 + 0.35 * wave(0, 0.1) + 0.06 * wave(1, 0.7)),
            kPicturePx.y * (0.5 + 0.35 * wave(2, 0.1) + 0.08 * wave(3, 0.7))};
  }

  std::string code_;
  std::mt19937 random_;
  double slot_s_;
  std::array<double, 4> hertz_{};
  std::array<double, 4> turns_{};
  double release_s_ = 0;
};

class LatestPointers : public SampleSink {
 public:
  void Publish(const Sample& sample) override {
    const PointerFrame& frame = std::get<PointerFrame>(sample);
    pointers.assign(frame.pointers.begin(), frame.pointers.end());
  }

  std::vector<Pointer> pointers;
};

// Dots that touch become one.
void AddDot(Vec2 place, double area_px, std::vector<Blob>& blobs) {
  for (Blob& blob : blobs) {
    if (Distance({blob.x, blob.y}, place) > 2 * kDotRadiusPx) continue;
    blob = {(blob.x + place.x) / 2, (blob.y + place.y) / 2, blob.area + area_px / 2};
    return;
  }
  blobs.push_back({place.x, place.y, area_px});
}

}  // namespace

FreeRunningTrial::Score FreeRunningTrial::Run(const Schedule& schedule) const {
  LatestPointers latest;
  WallPipeline wall("wall", schedule, {"camera"}, latest);
  std::vector<Hand> hands;
  hands.reserve(lights.size());
  for (const std::string& code : lights)
    hands.emplace_back(code, schedule.slot().count(), size_t{100} * seed + hands.size());
  std::vector<bool> named(hands.size(), true);
  std::vector<Vec2> places(hands.size());
  std::vector<bool> shown(hands.size());
  std::set<uint64_t> strokes;
  Score score;
  for (int frame = 0; frame < seconds * rate_hz; ++frame) {
    const double time_s = frame / rate_hz;
    std::vector<Blob> blobs;
    for (size_t i = 0; i < hands.size(); ++i) {
      Hand& hand = hands[i];
      if (hand.Advance(time_s)) {
        if (!named[i]) score.naming_s.push_back(HUGE_VAL);
        named[i] = false;
      }
      const auto [place, share] = hand.Expose(time_s, *this);
      places[i] = place;
      shown[i] = share >= kMinLitShare && hand.Between(0, 1) >= missed_share;
      const Vec2 noise = {hand.Between(-0.5, 0.5), hand.Between(-0.5, 0.5)};
      if (shown[i])
        AddDot(place + noise, std::numbers::pi * kDotRadiusPx * kDotRadiusPx * std::sqrt(share),
               blobs);
    }
    const Time time(FromSeconds(1 + time_s));
    wall.OnInput(0, BlobFrame{.header = {"camera", 0, time, time},
                              .blobs = blobs,
                              .width = 640,
                              .height = 480,
                              .exposure = frame});

    for (size_t i = 0; i < hands.size(); ++i) {
      const auto near = [&](Vec2 other) { return Distance(other, places[i]) < kCrowdedPx; };
      const bool owed =
          shown[i] && time_s > hands[i].press_s + 1 && std::ranges::count_if(places, near) == 1;
      score.owed += owed ? 1 : 0;
      const auto pointer = std::ranges::find(latest.pointers, i + 1, &Pointer::id);
      if (pointer == latest.pointers.end() || !pointer->observed) continue;
      if (Distance({pointer->x * kPicturePx.x, pointer->y * kPicturePx.y}, places[i]) >
          2 * kDotRadiusPx)
        continue;
      --score.misnamed;
      score.found += owed ? 1 : 0;
      if (!named[i]) score.naming_s.push_back(time_s - hands[i].press_s);
      named[i] = true;
    }
    for (const Pointer& pointer : latest.pointers) {
      strokes.insert(pointer.stroke);
      score.observed += pointer.observed ? 1 : 0;
    }
  }
  score.misnamed += score.observed;
  score.strokes = static_cast<int>(strokes.size());
  std::ranges::sort(score.naming_s);
  return score;
}

}  // namespace blinktrack::test
