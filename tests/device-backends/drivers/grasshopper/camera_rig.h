// A test fixture that runs a Grasshopper's driver and decoder, and keeps each frame's timing.
#pragma once

#include <gtest/gtest.h>

#include "device-backends/drivers/grasshopper/driver.h"
#include "device-backends/drivers/grasshopper/emulator/emulator.h"
#include "device-backends/drivers/grasshopper/type.h"
#include "tests/support/driver_rig.h"

namespace blinktrack::test {

inline std::shared_ptr<grasshopper::Emulator> EmulatedGrasshopper(
    grasshopper::Emulator::Unit unit = {}) {
  return std::make_shared<grasshopper::Emulator>(
      scene::SceneView{std::make_shared<scene::WallScene>(std::vector<std::string>{"1"}, 0, Now())},
      unit);
}

class GrasshopperRig : public testing::Test, public DriverRig {
 protected:
  GrasshopperRig() : DriverRig(grasshopper::Type()) {}

  absl::Status Connect(FirewireOpener open, const Values& changes) {
    return Start(grasshopper::MakeDriver(std::move(open), allocator_, {.id = "east", .wire = this}),
                 Overlaid({{"frame_rate", 60}}, changes));
  }

  void OnImage(const ImageFrame& frame) override { frames_.push_back(frame.timing); }

  bool DeliversFrames(size_t frames) {
    frames_.clear();
    return PollsUntil([&] { return frames_.size() >= frames; });
  }

  std::shared_ptr<grasshopper::BusAllocator> allocator_ =
      std::make_shared<grasshopper::BusAllocator>();
  std::vector<FrameTiming> frames_;
};

}  // namespace blinktrack::test
