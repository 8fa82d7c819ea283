// Tests the DK2's driver against the emulated headset and camera.
#include "device-backends/drivers/dk2/driver.h"

#include <gmock/gmock.h>

#include <atomic>
#include <future>

#include "device-backends/drivers/dk2/emulator/camera_emulator.h"
#include "device-backends/drivers/dk2/settings.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

class Dk2Driver : public testing::Test, public WireListener {
 protected:
  ~Dk2Driver() override {
    if (driver_) driver_->Stop();
  }

  void OnRecord(const WireRecord& record) override {
    if (record.channel == Channel::kInput) ++reports_;
    if (record.channel == Channel::kSent && record.bytes[0] == 0x11) ++keep_alives_;
    if (record.image.width == 752 && record.image.height == 480) ++frames_;
  }

  UvcOpener CameraOf(dk2::CameraEmulator::Unit unit) {
    camera_ = std::make_shared<dk2::CameraEmulator>(head_, headset_, unit);
    return EmulatedUvc(camera_);
  }

  Values Start(UvcOpener camera, const Values& changes = {}) {
    driver_ = dk2::MakeDriver(EmulatedHid(headset_), std::move(camera), *this);
    return driver_->Start(Overlaid(dk2::Settings().Defaults(), changes)).value();
  }

  bool PollsUntil(const auto& condition) {
    return Eventually([&] { return driver_->Poll(Now() + 10ms).ok() && condition(); });
  }

  std::string Feature(uint8_t id) { return HexOf(headset_->GetFeature(id).value_or(Bytes())); }

  scene::HeadScene head_ = {.start = Now()};
  std::shared_ptr<dk2::HeadsetEmulator> headset_ = std::make_shared<dk2::HeadsetEmulator>(head_);
  std::shared_ptr<dk2::CameraEmulator> camera_;
  std::unique_ptr<Driver> driver_;
  std::atomic<int> reports_ = 0;
  std::atomic<int> keep_alives_ = 0;
  std::atomic<int> frames_ = 0;
};

TEST_F(Dk2Driver, RestoresEverySettingAndWritesNothingPersistent) {
  headset_->SetFeature(Hex("02 0000 a9 13 e803"), Now());  // Power override and raw counts.
  const int persistent_writes = headset_->persistent_writes();
  const std::array before = {Feature(0x02), Feature(0x04), Feature(0x0c)};
  UvcOpener camera = CameraOf({});
  const auto registers = camera_->registers();

  Start(std::move(camera), {{"accelerometer_range", 8}, {"gain", 40}});
  ASSERT_TRUE(PollsUntil([&] { return frames_ > 2; }));
  EXPECT_EQ(Feature(0x02), "02 00 00 a8 01 e8 03");
  EXPECT_EQ(Feature(0x0c), "0c 00 00 00 07 00 5e 01 1a 41 00 00 7f");
  EXPECT_EQ(camera_->registers()[0x35], 40);
  EXPECT_EQ(camera_->registers()[0x07], 0x0198);

  driver_->Stop();
  EXPECT_EQ((std::array{Feature(0x02), Feature(0x04), Feature(0x0c)}), before);
  EXPECT_EQ(camera_->registers(), registers);
  EXPECT_EQ(headset_->persistent_writes(), persistent_writes);
}

TEST_F(Dk2Driver, AnswersWithTheValuesThatTheHeadsetTook) {
  const Values applied =
      Start(nullptr, {{"report_rate", 300}, {"accelerometer_range", 5}, {"gyro_range", 600}});
  EXPECT_EQ(applied.at("report_rate"), 333.33);
  EXPECT_EQ(applied.at("accelerometer_range"), 8);
  EXPECT_EQ(applied.at("gyro_range"), 1000);
}

TEST_F(Dk2Driver, TakesTheFalseYuyvFormatAsGrey) {
  Start(CameraOf({.claims_yuyv = true}));
  EXPECT_TRUE(PollsUntil([&] { return frames_ > 2; }));
}

TEST_F(Dk2Driver, NamesTheSyncCableWhenExposuresBringNoFrames) {
  Start(CameraOf({.sync_cable = false}));
  ASSERT_TRUE(PollsUntil([&] { return !driver_->condition().reason.empty(); }));
  EXPECT_THAT(driver_->condition().reason, HasSubstr("sync cable"));
  EXPECT_FALSE(driver_->condition().silent);
}

TEST_F(Dk2Driver, DoesNotReportTheSyncCableAfterAHostStall) {
  Start(CameraOf({.sync_cable = false}));
  ASSERT_TRUE(PollsUntil([&] { return reports_ > 20; }));
  SleepUntil(Now() + 1100ms);  // The stall itself, which is longer than frames may be overdue.
  ASSERT_TRUE(PollsUntil([&, before = reports_.load()] { return reports_ > before + 2; }));
  EXPECT_EQ(driver_->condition().reason, "");
}

TEST_F(Dk2Driver, KeepsTheHeadsetAliveWhileItsCameraHangsAndThenSaysWhyItFailed) {
  std::promise<void> release;
  Start([released = release.get_future().share()] {
    released.wait();
    return absl::NotFoundError("it is away.");
  });
  EXPECT_TRUE(PollsUntil([&] { return keep_alives_ >= 2 && reports_ > 50; }));
  release.set_value();
  ASSERT_TRUE(PollsUntil([&] { return !driver_->condition().reason.empty(); }));
  EXPECT_EQ(driver_->condition().reason, "orientation only, since the camera fails: it is away.");
}

TEST_F(Dk2Driver, LightsTheLedsAgainAfterAPowerCycle) {
  Start(CameraOf({}), {{"accelerometer_range", 8}});
  ASSERT_TRUE(PollsUntil([&] { return frames_ > 2; }));
  const std::array before = {Feature(0x02), Feature(0x04), Feature(0x0c)};
  headset_->PowerCycle(Now());
  EXPECT_TRUE(PollsUntil([&, lit = frames_.load()] { return frames_ > lit + 10; }));
  EXPECT_EQ((std::array{Feature(0x02), Feature(0x04), Feature(0x0c)}), before);
}

// Fails every EEPROM read, or echoes a register write with another value.
class FaultyDk2Camera : public dk2::CameraEmulator {
 public:
  using CameraEmulator::CameraEmulator;

  void SetStreaming(bool streaming, Time now) override {
    if (streaming) steps += 'S';
    CameraEmulator::SetStreaming(streaming, now);
  }

  std::optional<Bytes> GetExtension(ExtensionControl control) override {
    if (!steps.ends_with(static_cast<char>('0' + control.selector)))
      steps += std::to_string(control.selector);
    std::optional<Bytes> reply = CameraEmulator::GetExtension(control);
    if (control.selector == faulty_selector && faulty_selector == 5) return std::nullopt;
    if (reply && control.selector == faulty_selector && reply->at(0) == 0x04) reply->at(4) ^= 1;
    return reply;
  }

  int faulty_selector = 0;
  std::string steps;  // Selectors, and S for the stream's start.
};

TEST_F(Dk2Driver, KeepsACameraWithAFaultyEepromOrEchoAndWarns) {
  for (const auto& [selector, warning] :
       {std::pair(5, "EEPROM cannot be read"), {2, "did not echo"}}) {
    const auto camera =
        std::make_shared<FaultyDk2Camera>(head_, headset_, dk2::CameraEmulator::Unit());
    camera->faulty_selector = selector;
    frames_ = 0;
    Start(EmulatedUvc(camera));
    ASSERT_TRUE(PollsUntil([&] { return frames_ > 2; }));
    EXPECT_THAT(driver_->condition().reason, HasSubstr(warning));
    driver_->Stop();
    EXPECT_EQ(camera->steps, "35S2");
  }
}

TEST(Dk2Emulator, StopsWithoutKeepAlivesAndResumesAtTheNextWrite) {
  dk2::HeadsetEmulator headset({.start = At(0)});
  EXPECT_FALSE(headset.TakeReport(At(1)));
  headset.SetFeature(Hex("0c 0000 00 0700 5e01 1a41 0000 7f"), At(1));
  headset.SetFeature(Hex("11 0000 0b f401"), At(1));  // Half a second.
  EXPECT_TRUE(headset.TakeReport(At(1.6)));
  EXPECT_FALSE(headset.TakeReport(At(1.7)));
  EXPECT_FALSE(headset.PulseAfter(At(1.6)));
  headset.SetFeature(Hex("11 0000 0b f401"), At(2));
  EXPECT_TRUE(headset.TakeReport(At(2.01)));
  EXPECT_TRUE(headset.PulseAfter(At(2.01)));
}

}  // namespace
}  // namespace blinktrack::test
