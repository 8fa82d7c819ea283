// A simulated display wall with moving pens and one fixed reflection. Its state depends only on the
// time, the SceneControl and the SyncCable, so any thread may read it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <functional>
#include <memory>
#include "device-backends/base/clock.h"
#include "device-backends/simulation/scene_commands.h"
#include "device-backends/simulation/sync_cable.h"

namespace blinktrack::scene {

// From 0, 0 at the wall's top left to 1, 1 at its bottom right.
struct WallPoint {
  double x = 0;
  double y = 0;
};

class WallScene {
 public:
  static constexpr WallPoint kReflection = {0.93, 0.09};

  // `codes` and `phase` say how the pens blink, unless an emulated controller is on the cable.
  WallScene(std::vector<std::string> codes, int phase, Time start,
            std::shared_ptr<const SceneCommands> commands = nullptr);

  // Whether a pen's laser is on at a moment, if its button is held.
  using PenLight = std::function<bool(int pen, Time time)>;

  // From now on the pens blink on their own clocks. Call it before the scene is shared.
  void RunFree(PenLight light) { free_running_ = std::move(light); }
  // Pens that repeat these codes, on clocks that are up to half a per cent off.
  static PenLight Repeating(std::vector<std::string> codes, Seconds slot);

  // Mohaghegh's arrangement: six pens that take turns in ten slots.
  static WallScene SixPens(Time start);

  Time start() const { return start_; }
  const std::shared_ptr<SyncCable>& cable() const { return cable_; }
  int pens() const { return static_cast<int>(codes_.size()); }

  // Pens count from 0 here.
  WallPoint PenPosition(int pen, Time time) const;
  bool ButtonHeld(int pen, Time time) const;
  // Whether the controller lights the pen between this sync pulse and the next.
  bool Lit(int pen, int64_t exposure) const;
  // The share of an exposure with this middle for which a free-running pen is lit. 1 for any other.
  double LitShare(int pen, Time middle, Seconds length) const;

 private:
  std::vector<std::string> codes_;
  PenLight free_running_;
  int phase_;
  Time start_;
  std::shared_ptr<const SceneCommands> commands_;
  std::shared_ptr<SyncCable> cable_ = std::make_shared<SyncCable>(start_);
};

}  // namespace blinktrack::scene
