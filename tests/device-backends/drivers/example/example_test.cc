// The example driver of docs/development/adding-a-device.md, from its bytes to a wall's pointers.
#include <gmock/gmock.h>

#include "device-backends/drivers/example/emulator/emulated_driver.h"
#include "device-backends/drivers/example/type.h"
#include "server/room/live/live_room.h"
#include "tests/support/driver_rig.h"

namespace blinktrack::test {
namespace {

class ExampleCamera : public testing::Test, public DriverRig {
 protected:
  ExampleCamera() : DriverRig(example::Type()) {
    view_.wall =
        std::make_shared<scene::WallScene>(std::vector<std::string>{"1"}, 0, Now(), view_.commands);
    view_.commands->Set(PenCommand{.x = 0.25, .y = 0.75, .on = true});
  }

  void OnSpot(const SpotFrame& frame) override {
    spots_.push_back(frame.spot ? fmt::format("{} {}", frame.spot->x, frame.spot->y) : "none");
  }

  scene::SceneView view_;
  std::vector<std::string> spots_;
};

TEST_F(ExampleCamera, DecodesLinesHoweverTheyAreSplitAndCountsDamagedOnes) {
  const std::string bytes = "12,34\n-\n1024,0\n5;6\n1,0000000000000000002\n1023,767\n";
  for (const char& letter : bytes) OnRecord({At(1), Channel::kSerial, BytesOf({&letter, 1})});
  EXPECT_THAT(spots_, testing::ElementsAre("12 34", "none", "1023 767"));
  EXPECT_EQ(errors().at("damaged_lines"), 3);
}

TEST_F(ExampleCamera, SendsItsThresholdAtTheStartAndAtEachChange) {
  ASSERT_TRUE(Start(example::MakeEmulatedDriver(view_, {.wire = this})).ok());
  ASSERT_TRUE(Set({{"threshold", 200}}).ok());
  EXPECT_EQ(sent, "T128\nT200\n");
  EXPECT_TRUE(PollsUntil([&] { return !spots_.empty(); }));
}

TEST_F(ExampleCamera, GivesAWallPointersWithNoOtherCode) {
  const ConfigText text = {"room.toml", R"(device = [{ id = "cam", type = "example" }]
                                           wall = [{ id = "wall", schedule = "steady" }])"};
  Config config = ParseConfig(std::span(&text, 1), std::vector{example::Type()}).value();
  config.devices[0].type.make_driver = std::bind_front(example::MakeEmulatedDriver, view_);
  LiveRoom live{StateFolder()};
  ASSERT_TRUE(live.Apply(config).ok());
  live.Start();
  v1::PointerFrame frame;
  ASSERT_TRUE(Eventually([&] {
    const auto latest = live.hub().Latest(live.hub().IndexOf("wall", SampleKind::kPointers));
    if (latest) frame = latest->sample.pointers();
    return frame.pointers_size() == 1;
  }));
  EXPECT_NEAR(frame.pointers(0).x(), 0.25, 0.01);
  EXPECT_NEAR(frame.pointers(0).y(), 0.75, 0.01);
}

}  // namespace
}  // namespace blinktrack::test
