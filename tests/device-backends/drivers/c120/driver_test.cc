// Tests the C120's driver against emulated cameras.
#include "device-backends/drivers/c120/driver.h"

#include <gmock/gmock.h>

#include "device-backends/drivers/c120/emulator/emulator.h"
#include "tests/device-backends/drivers/c120/frames.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

class C120Driver : public testing::Test, public WireListener, public ActionReporter {
 protected:
  std::shared_ptr<c120::Emulator> Plug(const std::string& port, c120::Emulator::Unit unit) {
    const scene::SceneView view = {
        std::make_shared<scene::WallScene>(scene::WallScene::SixPens(Now()))};
    auto camera = std::make_shared<c120::Emulator>(view, unit);
    ports_[port] = camera;
    return camera;
  }

  absl::Status Start(const c120::Selector& selector = {}) {
    driver_ = c120::MakeDriver(EmulatedUsbBus(ports_), selector, *this);
    return driver_->Start(C120Settings()).status();
  }

  void OnRecord(const WireRecord& record) override {
    if (record.channel == Channel::kSent) sent_.push_back(HexOf(record.bytes));
    if (record.channel == Channel::kData) log_.Feed(record.bytes);
  }
  void Progress(double /*fraction*/, const std::string& /*message*/) override { cancelled_ = true; }
  void Result(const Values& /*result*/) override {}
  void Picture(const Snapshot& /*picture*/) override {}
  bool WaitForOtherDevices() override { return true; }
  bool cancelled() const override { return cancelled_; }

  std::map<std::string, std::shared_ptr<UsbPeripheral>> ports_;
  std::unique_ptr<Driver> driver_;
  std::vector<std::string> sent_;
  FrameLog log_;
  bool cancelled_ = false;
};

TEST_F(C120Driver, SaysThatNoCameraIsPresent) {
  const absl::Status status = Start();
  EXPECT_TRUE(absl::IsNotFound(status));
  EXPECT_THAT(MessageOf(status), HasSubstr("131d:0126"));
}

TEST_F(C120Driver, TellsCamerasApartBySerialOrPort) {
  const auto first = Plug("1-1", {.serial = 7});
  const auto second = Plug("1-2.4", {.serial = 300});
  ASSERT_EQ(Start({.serial = 300}), absl::OkStatus());
  EXPECT_EQ(driver_->details()["port"], "1-2.4");
  EXPECT_TRUE(second->video_on() && !first->video_on());
  ASSERT_EQ(Start({.port = "1-1"}), absl::OkStatus());
  EXPECT_EQ(driver_->details()["serial"], "7");
}

TEST_F(C120Driver, ListsTheCamerasRatherThanGuess) {
  Plug("1-1", {.serial = 7});
  Plug("1-2", {.serial = 8});
  EXPECT_THAT(MessageOf(Start()), HasSubstr("port 1-1 (serial 7) and port 1-2 (serial 8)"));
  EXPECT_THAT(MessageOf(Start({.serial = 9})), HasSubstr("no free C120 has serial 9"));
  EXPECT_THAT(MessageOf(Start({.port = "3-1"})), HasSubstr("only at 1-1 and 1-2"));
}

TEST_F(C120Driver, IgnoresRepliesThatAnotherProgramLeft) {
  const auto camera = Plug("1-1", {.serial = 7});
  for (int i = 0; i < 12; ++i) camera->Receive(0x02, Hex("1d"), Now());
  ASSERT_EQ(Start(), absl::OkStatus());
  EXPECT_EQ(driver_->details()["serial"], "7");
}

TEST_F(C120Driver, StopsTheCameraForASettingAndStartsItAgain) {
  const auto camera = Plug("1-1", {});
  ASSERT_EQ(Start(), absl::OkStatus());
  sent_.clear();
  ASSERT_TRUE(driver_->Apply(C120Settings({{"threshold", 200}})).ok());
  EXPECT_LT(std::ranges::find(sent_, "13"), std::ranges::find(sent_, "15 c8 01 00"));
  EXPECT_TRUE(Eventually([&] { return driver_->Poll(Now() + 10ms).ok() && !log_.frames.empty(); }));

  sent_.clear();
  ASSERT_TRUE(driver_->Apply(C120Settings({{"threshold", 200}, {"fill_empty_frames", true}})).ok());
  EXPECT_THAT(sent_, testing::IsEmpty()) << "the camera's own settings did not change";
}

TEST_F(C120Driver, TurnsTheLedsAndTheVideoOffAtStop) {
  const auto camera = Plug("1-1", {});
  ASSERT_EQ(Start(), absl::OkStatus());
  ASSERT_TRUE(driver_->Apply(C120Settings({{"ir_ring", true}})).ok());
  EXPECT_EQ(camera->leds(), 0x80 | 0x20);
  driver_->Stop();
  EXPECT_EQ(camera->leds(), 0);
  EXPECT_FALSE(camera->video_on());
}

TEST_F(C120Driver, PutsTheLedBackWhenIdentifyIsCancelled) {
  const auto camera = Plug("1-1", {});
  ASSERT_EQ(Start(), absl::OkStatus());
  ASSERT_EQ(driver_->Act("identify", {{"seconds", 30}}, *this), absl::OkStatus());
  EXPECT_EQ(std::ranges::count(sent_, "10 10 10"), 1);
  EXPECT_EQ(camera->leds(), 0x20);
}

TEST_F(C120Driver, NamesTheMissingFpgaImageWhenNoFramesCome) {
  Plug("1-1", {.fpga_loaded = false});
  ASSERT_EQ(Start(), absl::OkStatus());
  ASSERT_TRUE(Eventually([&] { return driver_->condition().silent; }));
  EXPECT_THAT(driver_->condition().reason, HasSubstr("no FPGA image"));
}

}  // namespace
}  // namespace blinktrack::test
