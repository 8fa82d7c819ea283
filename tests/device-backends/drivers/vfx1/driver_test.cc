// Tests the VFX1's driver against the emulator.
#include "device-backends/drivers/vfx1/driver.h"

#include <gmock/gmock.h>

#include "device-backends/drivers/vfx1/emulator/emulator.h"
#include "device-backends/drivers/vfx1/type.h"
#include "tests/support/driver_rig.h"

namespace blinktrack::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

class Vfx1Driver : public testing::Test, public DriverRig {
 protected:
  Vfx1Driver() : DriverRig(vfx1::Type()) {}

  absl::Status Connect(vfx1::Emulator::Unit unit = {}, const Values& changes = {}) {
    if (!linkbox_)
      linkbox_ = std::make_shared<vfx1::Emulator>(scene::SceneView{.head = {.start = Now()}}, unit);
    return Start(vfx1::MakeDriver(EmulatedSerial(linkbox_), *this, stop_.get_token()), changes);
  }

  void OnTilt(const TiltReport& report) override {
    ++counts_.at(report.part);
    last_ = report;
  }

  bool BothReport() {
    counts_ = {};
    return PollsUntil([&] { return counts_[0] > 3 && counts_[1] > 3; });
  }

  std::shared_ptr<vfx1::Emulator> linkbox_;
  std::stop_source stop_;
  std::array<int, 2> counts_{};
  TiltReport last_;
};

TEST_F(Vfx1Driver, StartsTheBusSetsEveryModeAndStopsTheReports) {
  ASSERT_TRUE(Connect().ok());
  EXPECT_TRUE(BothReport());
  driver().Stop();
  EXPECT_EQ(sent,
            "TEST\rPOLL\rHMD_ON\rAB_RST\rLCD_ON\rSTEREO_0\rVIDEO_0\rINT\rAPP_ON_VF\rAPP_ON_"
            "CP\rCONT\rPOLL\rAPP_OFF_VF\rAPP_OFF_CP\r");
}

TEST_F(Vfx1Driver, SendsOnlyWhatChangesAndEveryKey) {
  ASSERT_TRUE(Connect().ok());
  sent.clear();
  ASSERT_TRUE(Set({{"lcds", false},
                   {"stereo", true},
                   {"video_input", "both"},
                   {"puck_reports", false},
                   {"invert_sine", true}})
                  .ok());
  for (const char* side : {"left", "right"}) {
    for (const char* key : {"up", "down", "select", "menu"})
      ASSERT_TRUE(Act("press", {{"side", side}, {"key", key}}).ok());
  }
  EXPECT_EQ(sent,
            "LCD_OFF\rSTEREO_1\rVIDEO_1\rAPP_OFF_CP\rL_INC\rL_DEC\rL_SEL\rL_MAN\rR_INC\rR_DEC\rR_"
            "SEL\rR_MAN\r");
}

TEST_F(Vfx1Driver, PollsReadsFloatsAndRecoversFromAPowerCycle) {
  ASSERT_TRUE(Connect({}, {{"mode", "poll"}, {"format", "float"}}).ok());
  EXPECT_TRUE(BothReport());
  EXPECT_TRUE(last_.heading_degrees);
  EXPECT_TRUE(Act("poll").value().contains("yaw"));
  ASSERT_TRUE(Set({{"power", false}}).ok());
  EXPECT_THAT(MessageOf(Act("poll").status()), HasSubstr("the helmet does not report"));
  ASSERT_TRUE(Set({{"power", true}, {"mode", "continuous"}, {"format", "raw"}}).ok());
  EXPECT_TRUE(BothReport());
  EXPECT_FALSE(last_.heading_degrees);
}

TEST_F(Vfx1Driver, WritesTheEepromOnlyWhenConfirmed) {
  ASSERT_TRUE(Connect().ok());
  EXPECT_TRUE(
      absl::IsInvalidArgument(Act("write_eeprom", {{"address", 0x1ab}, {"value", 0x2c}}).status()));
  EXPECT_THAT(sent, Not(HasSubstr("WR_EE")));
  ASSERT_TRUE(Act("write_eeprom", {{"address", 0x1ab}, {"value", 0x2c}, {"confirm", true}}).ok());
  EXPECT_THAT(linkbox_->executed(), Contains("WR_EE_01AB_2C"));
  EXPECT_EQ(Act("read_eeprom", {{"address", 0x1ab}}).value().at("value"), 0x2c);
  EXPECT_TRUE(BothReport());
}

TEST_F(Vfx1Driver, FindsTheBaudRateAndRefusesOneThatGetsNoAnswer) {
  ASSERT_TRUE(Connect({.baud = 38400, .terminator = std::nullopt}, {{"terminator", "none"}}).ok());
  EXPECT_EQ(settings().at("baud"), 38400);
  EXPECT_TRUE(absl::IsFailedPrecondition(Set({{"baud", 9600}})));
  EXPECT_TRUE(BothReport());
}

TEST_F(Vfx1Driver, NamesAMissingHelmetAndEnablesItWhenItIsBackWithNoFurtherReset) {
  ASSERT_TRUE(Connect().ok());
  for (const vfx1::Part part : vfx1::kParts) linkbox_->SetPluggedIn(part, false, Now());
  ASSERT_TRUE(PollsUntil([&] { return driver().condition().silent; }));
  EXPECT_THAT(driver().condition().reason, HasSubstr("the helmet sends nothing"));
  for (const vfx1::Part part : vfx1::kParts) linkbox_->SetPluggedIn(part, true, Now());
  EXPECT_TRUE(BothReport());
  EXPECT_EQ(std::ranges::count(linkbox_->executed(), "AB_RST"), 1);
}

TEST_F(Vfx1Driver, GivesUpWaitingWhenTheServerStops) {
  stop_.request_stop();
  EXPECT_TRUE(absl::IsCancelled(Connect({.baud = 1})));
}

TEST(Vfx1Emulator, ReportsNothingUntilADeviceHasItsAddressAndIsEnabled) {
  vfx1::Emulator linkbox({.head = {.start = At(0)}}, {});
  linkbox.Receive(BytesOf("HMD_ON\rCONT\rAPP_ON_VF\r"), At(1));
  EXPECT_THAT(linkbox.Send(At(2)), testing::IsEmpty());
  linkbox.Receive(BytesOf("APP_ON_VF\r"), At(2));
  EXPECT_NEAR(linkbox.Send(At(3)).size(), 60 * 11, 11);
  linkbox.Receive(BytesOf("AB_RST\r"), At(3));
  EXPECT_LE(linkbox.Send(At(4)).size(), 11);
}

}  // namespace
}  // namespace blinktrack::test
