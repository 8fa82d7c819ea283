// Tests the Grasshopper's driver, decoder and frame buffer against the emulator.
#include <gmock/gmock.h>

#include "device-backends/drivers/grasshopper/frame_buffer.h"
#include "tests/device-backends/drivers/grasshopper/camera_rig.h"

namespace blinktrack::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// The application note's two sequences, with a ring of seven frames in trigger mode.
class ApplicationNote : public testing::Test, public FirewirePeripheral {
 protected:
  ApplicationNote() {
    for (const auto& [offset, value] : {std::pair(0x830U, 0x82e00000U),
                                        {0x830, 0x82e00000},
                                        {0x12f8, 0x80000040},
                                        {0x614, 0x80000000}})
      camera_->Write(offset, value, now_);
  }

  uint64_t guid() const override { return 0; }
  std::string model() const override { return ""; }
  std::optional<uint32_t> Read(uint32_t offset, Time /*now*/) override {
    return camera_->Read(offset, now_);
  }
  bool Write(uint32_t offset, uint32_t value, Time /*now*/) override {
    written_.push_back(value);
    return camera_->Write(offset, value, now_);
  }
  int bandwidth_units() const override { return 0; }
  Time NextFrame() const override { return now_; }
  std::optional<Transmission> TakeFrame(Time /*now*/) override { return std::nullopt; }

  // The numbers, from 1, of the images that come within a second.
  std::vector<int> Images() {
    std::vector<int> images;
    now_ += 1s;
    while (const auto sent = camera_->TakeFrame(now_)) images.push_back(sent->image.pixels[3] + 1);
    return images;
  }

  std::vector<int> Trigger() {
    camera_->Write(0x62c, 0x80000000, now_);
    return Images();
  }

  std::optional<uint32_t> Status() { return camera_->Read(0x12e8, now_); }

  Time now_ = At(100);
  std::shared_ptr<grasshopper::Emulator> camera_ =
      EmulatedGrasshopper({.ring_bytes = size_t{7} * 640 * 480});
  std::unique_ptr<FirewireCamera> link_ =
      EmulatedFirewire({camera_, this}, std::make_shared<EmulatedFirewireBus>())().value();
  grasshopper::FrameBuffer buffer_{*link_};
  std::vector<uint32_t> written_;
};

TEST_F(ApplicationNote, RetransmitsAnImage) {
  EXPECT_THAT(Trigger(), ElementsAre(1));
  EXPECT_EQ(Status(), 0x80000700);
  ASSERT_TRUE(buffer_.Hold().ok() && buffer_.Hold().ok());
  EXPECT_THAT(Images(), ElementsAre());
  ASSERT_TRUE(buffer_.Send(0).ok());
  EXPECT_THAT(Images(), ElementsAre(1));
  ASSERT_TRUE(buffer_.Release().ok());
  EXPECT_THAT(Trigger(), ElementsAre(2));
  EXPECT_THAT(written_, ElementsAre(0x82000700, 0x82000700, 0x80000700));
}

TEST_F(ApplicationNote, StoresImagesForLater) {
  ASSERT_TRUE(buffer_.Hold().ok());
  for (int i = 0; i < 4; ++i) EXPECT_THAT(Trigger(), ElementsAre());
  EXPECT_EQ(Status(), 0x82000704);
  ASSERT_TRUE(buffer_.Send(1).ok() && buffer_.Send(1).ok());
  EXPECT_THAT(Images(), ElementsAre(1, 2));
  EXPECT_EQ(Status(), 0x82000702);
  ASSERT_TRUE(buffer_.Send(2).ok());
  EXPECT_THAT(Images(), ElementsAre(4));
  EXPECT_EQ(Status(), 0x82000700);
  ASSERT_TRUE(buffer_.Send(0).ok());
  EXPECT_THAT(Images(), ElementsAre(4));
  EXPECT_THAT(written_, ElementsAre(0x82000700, 0x82000701, 0x82000701, 0x82000702, 0x82000700));
}

class GrasshopperDriver : public GrasshopperRig {
 protected:
  absl::Status Open(grasshopper::Emulator::Unit unit, const Values& changes) {
    camera_ = EmulatedGrasshopper(unit);
    return Connect(EmulatedFirewire(camera_, std::make_shared<EmulatedFirewireBus>()), changes);
  }

  // The emulator damages one of the 1000 pixels after the picture's middle, which then stands far
  // above both neighbours. A lost packet brings brighter pixels into the dark bottom left corner.
  void OnImage(const ImageFrame& frame) override {
    GrasshopperRig::OnImage(frame);
    if (frame.image.height < 2) return;  // A hand-made frame with only a stamp.
    const ByteSpan middle(frame.image.row(frame.image.height / 2) - 1, 1002);
    const ByteSpan corner(frame.image.row(frame.image.height - 1), 20);
    for (size_t i = 1; i + 1 < middle.size(); ++i)
      damaged_ += middle[i] > std::max(middle[i - 1], middle[i + 1]) + 60 ? 1 : 0;
    damaged_ += std::ranges::max(corner) > 50 ? 1 : 0;
  }

  void ExpectConsecutive() const {
    for (size_t i = 1; i < frames_.size(); ++i)
      EXPECT_EQ(frames_[i].counter, frames_[i - 1].counter + 1);
    EXPECT_EQ(damaged_, 0);
  }

  std::shared_ptr<grasshopper::Emulator> camera_;
  int damaged_ = 0;
};

TEST_F(GrasshopperDriver, SetsItsRegistersAndAnswersWithWhatTheCameraTook) {
  ASSERT_TRUE(
      Open({}, {{"video_mode", "1600x1200"}, {"frame_rate", 20}, {"shutter", 100}, {"gain", 30}})
          .ok());
  EXPECT_EQ(
      std::tuple(settings().at("frame_rate"), settings().at("shutter"), settings().at("gain")),
      std::tuple(15, 66.667, 24));
  EXPECT_EQ(camera_->bandwidth_units(), (4000 / 4 + 3) * 2);
  ASSERT_TRUE(Set({{"trigger", "external"},
                   {"trigger_pin", 2},
                   {"trigger_polarity", "high"},
                   {"trigger_overlap", true}})
                  .ok());
  EXPECT_EQ(camera_->Read(0x830, Now()), 0x834e0000);
  EXPECT_THAT(MessageOf(Set({{"video_mode", "640x480"}, {"frame_rate", 120}})),
              HasSubstr("It has 640x480 from 1.875 to 60 Hz"));
  driver().Stop();
  EXPECT_EQ(std::pair(camera_->Read(0x614, Now()), camera_->Read(0x830, Now())),
            std::pair(std::optional(0U), std::optional(0x80000000)));
}

TEST_F(GrasshopperDriver, RefusesMoreThanTheBusCarriesListsTheBandwidthsAndStaysLive) {
  ASSERT_TRUE(Open({}, {}).ok());
  const auto large = grasshopper::Stream::Of(
      Overlaid(settings(), {{"video_mode", "1600x1200"}, {"frame_rate", 15}}));
  ASSERT_TRUE(allocator_->Reserve("west", large).ok());
  EXPECT_THAT(MessageOf(Set({{"video_mode", "1600x1200"}, {"frame_rate", 30}})),
              HasSubstr("4006 for east (1600x1200 at 30 Hz) + 2006 for west (1600x1200 at 15 Hz) = "
                        "6012 units of bandwidth, and there are 4915"));
  EXPECT_TRUE(DeliversFrames(2));
}

TEST_F(GrasshopperDriver, TimesFramesByTheirStampsAndCountsLostOnes) {
  ASSERT_TRUE(Open({.loss = 0.3}, {}).ok());
  ASSERT_TRUE(DeliversFrames(20));
  const uint32_t steps = frames_.back().counter - frames_[0].counter;
  EXPECT_GT(steps, 19);
  EXPECT_EQ(errors().at("lost_frames"), steps - 19);
  EXPECT_NEAR(
      ToSeconds(frames_.back().exposed.value_or(Time()) - frames_[0].exposed.value_or(Time())),
      steps / 60.0, 1e-3);
}

TEST_F(GrasshopperDriver, AsksAgainForEverySoftwareTriggeredFrameThatIsLost) {
  ASSERT_TRUE(Open({.loss = 0.25}, {{"trigger", "software"}, {"trigger_rate", 60}}).ok());
  ASSERT_TRUE(DeliversFrames(30));
  ExpectConsecutive();
}

TEST_F(GrasshopperDriver, AsksAgainWhenARegularExternalTriggerBringsNothing) {
  ASSERT_TRUE(Open({.loss = 0.2}, {{"trigger", "external"}}).ok());
  // Without resends a fifth would be lost. Some still are: before the trigger's interval is known,
  // and when the host is late.
  constexpr uint32_t kRun = 25;
  EXPECT_TRUE(PollsUntil([&] {
    return frames_.size() > kRun && frames_.back().counter - frames_.rbegin()[kRun].counter == kRun;
  }));
}

TEST_F(GrasshopperDriver, PassesOnNoOldFrameThatWasLeftInTheRing) {
  ASSERT_TRUE(Open({.loss = 0.1}, {{"trigger", "software"}, {"trigger_rate", 60}}).ok());
  ASSERT_TRUE(Act("hold").ok());
  ASSERT_TRUE(PollsUntil([&] { return Act("count").value().at("count").integer() >= 3; }));
  ASSERT_TRUE(Act("release").ok());
  ASSERT_TRUE(DeliversFrames(40));
  ExpectConsecutive();
}

TEST_F(GrasshopperDriver, PassesDamageInMidPictureOnWithoutVerify) {
  ASSERT_TRUE(Open({.damage = 0.3}, {{"trigger", "software"}, {"trigger_rate", 60}}).ok());
  EXPECT_TRUE(PollsUntil([&] { return damaged_ > 0; }));
}

TEST_F(GrasshopperDriver, CatchesDamageInMidPictureByFetchingTwice) {
  ASSERT_TRUE(
      Open({.damage = 0.3}, {{"trigger", "software"}, {"trigger_rate", 60}, {"verify", true}})
          .ok());
  ASSERT_TRUE(DeliversFrames(20));
  ExpectConsecutive();
}

TEST_F(GrasshopperDriver, HoldsCountsSkipsAndResendsThroughActions) {
  ASSERT_TRUE(Open({}, {{"trigger", "software"}, {"trigger_rate", 0}}).ok());
  EXPECT_THAT(MessageOf(Act("send").status()), HasSubstr("not holding"));
  ASSERT_TRUE(Act("hold").ok());
  for (int i = 0; i < 3; ++i) ASSERT_TRUE(Act("trigger").ok());
  ASSERT_TRUE(Eventually([&] { return Act("count").value().at("count") == Value(3); }));
  EXPECT_EQ(Act("send", {{"skip", 1}}).value().at("count"), 1);
  EXPECT_TRUE(absl::IsFailedPrecondition(Act("send", {{"skip", 1}}).status()));
  ASSERT_TRUE(Act("resend").ok());
  ASSERT_TRUE(PollsUntil([&] { return frames_.size() == 2; }));
  EXPECT_EQ(std::pair(frames_[0].counter, frames_[1].counter), std::pair(1U, 1U));
  EXPECT_EQ(Act("release").value().at("holding"), false);
}

TEST_F(GrasshopperDriver, BurstsOnExternalTriggersAfterOneThatWasCancelled) {
  ASSERT_TRUE(Open({.ring_bytes = size_t{7} * 640 * 480}, {}).ok());
  EXPECT_THAT(MessageOf(Act("burst", {{"frames", 8}}).status()),
              HasSubstr("its ring holds 7 frames"));
  cancel_at = 0.2;
  EXPECT_TRUE(absl::IsCancelled(Act("burst", {{"frames", 7}}).status()));
  EXPECT_TRUE(DeliversFrames(2));

  cancel_at = 2;
  const Time start = Now();
  ASSERT_EQ(Act("burst", {{"frames", 4}, {"trigger", "external"}}).status(), absl::OkStatus());
  ASSERT_EQ(pictures.size(), 4);
  EXPECT_GT(pictures[0], start);
  EXPECT_NEAR(ToSeconds(pictures[3] - pictures[0]), 0.3, 0.02);
  EXPECT_TRUE(DeliversFrames(2));
}

TEST_F(GrasshopperDriver, TimesFramesAcrossAStampWrapWithNoBusClockReading) {
  for (int i = 0; i < 10; ++i) {
    Bytes pixels(16);
    grasshopper::PutWord((123U + i) % 128 << 25 | 4000 << 12, pixels.data());
    grasshopper::PutWord(0xfffffffe + i, &pixels[4]);
    OnRecord({.time = At(50 + i + (i % 3) * 0.02),
              .channel = Channel::kFrame,
              .image = {pixels.data(), 16, 1, 16}});
    EXPECT_NEAR(ToSeconds(frames_.back().exposed.value_or(Time()) - At(50 + i)),
                -480 * 125e-6 - 0.005 / 2, 1e-3);
  }
  EXPECT_EQ(errors().at("lost_frames"), 0);
}

TEST_F(GrasshopperDriver, DatesAFrameToTheMiddleOfItsExposure) {
  ASSERT_TRUE(Open({}, {{"shutter", 20}, {"trigger", "external"}}).ok());
  ASSERT_TRUE(DeliversFrames(2));
  ASSERT_TRUE(Act("burst", {{"frames", 2}, {"trigger", "external"}}).ok());
  // The emulator's exposures end at whole tenths of a second.
  for (const Time middle : {frames_[1].exposed.value_or(Time()), pictures.at(1)})
    EXPECT_NEAR(ToSeconds(middle.time_since_epoch() % 100ms), 0.09, 0.004);
}

TEST_F(GrasshopperDriver, MakesOnlyItsTriggerPinAnInput) {
  ASSERT_TRUE(Open({}, {{"trigger", "external"}, {"trigger_pin", 1}}).ok());
  EXPECT_EQ(camera_->Read(0x11f8, Now()), 0x80000000);
}

}  // namespace
}  // namespace blinktrack::test
