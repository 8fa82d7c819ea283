// Tests the DK2's decoder: IMU timing, calibration and the LED model.
#include "device-backends/drivers/dk2/decoder.h"

#include <gmock/gmock.h>

#include <random>

#include "device-backends/drivers/dk2/emulator/headset_emulator.h"
#include "device-backends/drivers/dk2/settings.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

class Dk2Decoder : public testing::Test, public Observer {
 protected:
  Dk2Decoder() { decoder_->Configure(dk2::Settings().Defaults()); }

  void OnImu(const ImuReport& report) override {
    samples_.insert(samples_.end(), report.samples.begin(), report.samples.end());
    restarted_ = report.restarted;
    flash_ = report.flash.value_or(Flash());
  }
  void OnLedModel(const LedModel& model) override { model_ = model; }

  void Decode(Channel channel, const Bytes& bytes) {
    decoder_->Decode({At(1), channel, bytes}, *this);
  }

  // Slot 0 has 1 rad/s about x, and slot 1 has 2.
  void DecodeInput(int count, uint32_t last_us, uint32_t exposure_us = 0, int phase = 0) {
    Bytes report =
        Hex("0b 0000 00 0000 0000 00000000 0000000000000000 0138800000000000"
            "0000000000000000 0271000000000000");
    report.resize(64);
    report[3] = count;
    report[57] = phase;
    dk2::WriteUnsigned(report, 8, 4, last_us);
    dk2::WriteUnsigned(report, 60, 4, exposure_us);
    Decode(Channel::kInput, report);
  }

  std::unique_ptr<Decoder> decoder_ = dk2::MakeDecoder();
  std::vector<ImuSample> samples_;
  bool restarted_ = false;
  Flash flash_;
  LedModel model_;
};

TEST_F(Dk2Decoder, TakesSlotZeroForTheMeanOfAllSamplesButTheLast) {
  DecodeInput(5, 9000);
  ASSERT_EQ(samples_.size(), 2);
  EXPECT_NEAR(samples_[0].length_s, 0.004, 1e-9);
  EXPECT_NEAR(samples_[0].angular_velocity[0], 1, 1e-9);
  EXPECT_NEAR(samples_[1].length_s, 0.001, 1e-9);
  EXPECT_NEAR(samples_[1].angular_velocity[0], 2, 1e-9);
}

TEST_F(Dk2Decoder, KeepsTimeAcrossTheClocksWrap) {
  DecodeInput(1, 0xffffffff - 499);
  DecodeInput(1, 500, 0xffffffff - 1499, 7);
  EXPECT_FALSE(restarted_);
  EXPECT_NEAR(samples_[1].end_s - samples_[0].end_s, 0.001, 1e-9);
  EXPECT_NEAR(flash_.middle_s, samples_[1].end_s - 0.002 + 175e-6, 1e-9);
  EXPECT_EQ(flash_.phase, 7);
}

TEST_F(Dk2Decoder, BridgesLostReportsButNotAJumpOfTheClock) {
  DecodeInput(1, 1000);
  DecodeInput(1, 12000);
  ASSERT_EQ(samples_.size(), 3);
  EXPECT_NEAR(samples_[1].length_s, 0.010, 1e-9);
  EXPECT_EQ(decoder_->errors().at("lost_samples"), 10);
  DecodeInput(1, 5000);
  EXPECT_TRUE(restarted_);
}

TEST_F(Dk2Decoder, AppliesTheCalibrationOnlyIfTheHeadsetDoesNot) {
  Bytes calibration = Hex("03 0000 0000000000000000 004e200000000000");  // 0.25 rad/s about x.
  calibration.resize(69);
  calibration[43] = 0x40;  // Half as much again on the diagonal.
  Decode(Channel::kFeature, calibration);
  DecodeInput(1, 1000);
  Decode(Channel::kFeature, Hex("02 0000 20 00 e803"));
  DecodeInput(1, 2000);
  EXPECT_NEAR(samples_[0].angular_velocity[0], 1, 1e-9);
  EXPECT_NEAR(samples_[1].angular_velocity[0], 1.5 * 0.75, 1e-5);
}

TEST_F(Dk2Decoder, StoresLedsByIndexWhereverTheCursorsStart) {
  dk2::HeadsetEmulator headset({});
  for (int i = 0; i < 41; ++i)
    Decode(Channel::kFeature, headset.GetFeature(0x0f).value_or(Bytes()));
  EXPECT_TRUE(model_.leds.empty());
  for (int i = 0; i < 40; ++i)
    Decode(Channel::kFeature, headset.GetFeature(0x10).value_or(Bytes()));
  ASSERT_EQ(model_.leds.size(), 40);
  EXPECT_EQ(model_.leds[0].code, 1);
  EXPECT_EQ(model_.leds[39].code, 739);
  EXPECT_EQ(model_.leds[0].normal[2], -1);  // Forwards, in the head's axes.
  EXPECT_NEAR(model_.imu_position[0], -0.067, 1e-9);
}

TEST_F(Dk2Decoder, KeepsSampleTimesMonotonicOnRandomBytes) {
  std::minstd_rand random(3);
  for (int i = 0; i < 3000; ++i) {
    Bytes bytes(random() % 4 == 0 ? random() % 64 + 1 : 69);
    std::ranges::generate(bytes, std::ref(random));
    bytes[0] = std::array{0x0b, 0x0b, 0x02, 0x03, 0x0c, 0x0f, 0x10}[random() % 7];
    Decode(bytes[0] == 0x0b ? Channel::kInput : Channel::kFeature, bytes);
  }
  ASSERT_GT(samples_.size(), 100);
  EXPECT_TRUE(std::ranges::is_sorted(samples_, {}, &ImuSample::end_s));
  EXPECT_GT(decoder_->errors().at("damaged_reports"), 0);
}

}  // namespace
}  // namespace blinktrack::test
