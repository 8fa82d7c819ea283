// Tests the real FireWire transport against a fake libdc1394.
#include <gmock/gmock.h>

#include "tests/device-backends/drivers/grasshopper/camera_rig.h"
#include "tests/device-backends/drivers/grasshopper/fake_dc1394.h"

namespace blinktrack::test {
namespace {

class Dc1394 : public GrasshopperRig {
 protected:
  Dc1394() {
    Machine() = {};
    for (const uint64_t guid : {0xb09d01000000aa, 0xb09d01000000bb})
      Machine().cameras[guid] = EmulatedGrasshopper({.guid = guid, .loss = 0.1});
  }

  void TearDown() override {
    driver().Stop();
    EXPECT_EQ(std::tuple(Machine().handles, Machine().misuses, Machine().bus->units_taken.load()),
              std::tuple(0, 0, 0));
  }
};

TEST_F(Dc1394, StreamsAndBurstsAt800FromALegacyStart) {
  ASSERT_EQ(Connect(SystemFirewire(0xb09d01000000bb), {}), absl::OkStatus());
  EXPECT_EQ(driver().details().at("guid"), "00b09d01000000bb");
  EXPECT_EQ(Machine().bus->units_taken, (2560 / 4 + 3) * 1600 / 800);
  EXPECT_TRUE(DeliversFrames(5));
  EXPECT_EQ(Act("burst", {{"frames", 20}}).status(), absl::OkStatus());
  EXPECT_EQ(pictures.size(), 20);
  EXPECT_TRUE(DeliversFrames(5));
}

TEST_F(Dc1394, ListsTheCamerasWhenItIsNotToldWhich) {
  EXPECT_THAT(MessageOf(Connect(SystemFirewire(std::nullopt), {})),
              testing::HasSubstr("00b09d01000000aa and 00b09d01000000bb"));
  EXPECT_TRUE(absl::IsNotFound(Connect(SystemFirewire(7), {})));
}

TEST_F(Dc1394, SaysWhenAnotherProgramHasTheBandwidth) {
  Machine().bus->units_taken = 4000;
  EXPECT_THAT(MessageOf(Connect(SystemFirewire(0xb09d01000000aa), {})),
              testing::HasSubstr("no bandwidth"));
  Machine().bus->units_taken -= 4000;
}

TEST_F(Dc1394, NoticesAnUnpluggedCameraThatWasOnlyWaitingForATrigger) {
  ASSERT_TRUE(
      Connect(SystemFirewire(0xb09d01000000aa), {{"trigger", "external"}, {"trigger_pin", 3}})
          .ok());
  Machine().cameras.clear();
  EXPECT_TRUE(Eventually([&] { return absl::IsNotFound(driver().Poll(Now() + 50ms)); }));
}

}  // namespace
}  // namespace blinktrack::test
