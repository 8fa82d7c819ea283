// Tests a GenICam camera's frame IDs, time stamps and pixel formats, and the advice on its link.
#include "device-backends/drivers/genicam/decoder.h"

#include <gmock/gmock.h>

#include "device-backends/drivers/genicam/driver.h"
#include "device-backends/drivers/genicam/pixel_unpacker.h"
#include "device-backends/drivers/genicam/settings.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

TEST(GenicamDecoder, CountsLostFramesAcrossTheWrapOfAShortIdButNotAcrossARestart) {
  struct : Observer {
    void OnImage(const ImageFrame& frame) override { timings.push_back(frame.timing); }
    std::vector<FrameTiming> timings;
  } seen;
  const auto decoder = genicam::MakeDecoder();
  decoder->Configure(genicam::Settings().Defaults());
  const Bytes pixels(4);
  uint64_t stamp_ns = 1'700'000'000'000'000'000;
  for (const uint64_t id : {65534, 65535, 1, 4, 1}) {
    decoder->Decode(
        {At(1), Channel::kData, genicam::FrameInfo{id, stamp_ns += 8'000'001, 1, 2}.Write()}, seen);
    decoder->Decode({.time = At(1), .channel = Channel::kFrame, .image = {pixels.data(), 2, 2, 2}},
                    seen);
  }
  EXPECT_EQ(
      decoder->errors(),
      (ErrorCounts{
          {"damaged_frames", 0}, {"lost_frames", 2}, {"lost_packets", 5}, {"resent_packets", 10}}));
  EXPECT_EQ(seen.timings[3].counter - seen.timings[0].counter, 5);
  EXPECT_NEAR(seen.timings[3].device_s.value_or(0) - seen.timings[0].device_s.value_or(0),
              0.024000003, 1e-12);
  EXPECT_TRUE(seen.timings[4].restarted);
}

TEST(GenicamDecoder, IgnoresTheStaleIdOfADamagedFrame) {
  Observer observer;
  const auto decoder = genicam::MakeDecoder();
  const Bytes pixels(4);
  for (const uint64_t id : {100, 89, 103}) {
    decoder->Decode({At(1), Channel::kData, genicam::FrameInfo{id}.Write()}, observer);
    decoder->Decode({.time = At(1),
                     .channel = Channel::kFrame,
                     .image = id == 89 ? Image() : Image{pixels.data(), 2, 2, 2}},
                    observer);
  }
  EXPECT_EQ(decoder->errors().at("damaged_frames"), 1);
  EXPECT_EQ(decoder->errors().at("lost_frames"), 1);
}

TEST(GenicamDecoder, DoesNotCountSkippedFramesAsLost) {
  Observer observer;
  const auto decoder = genicam::MakeDecoder();
  const Bytes pixels(4);
  for (const auto& [id, skipped] : {std::pair(100U, 0U), {104U, 2U}}) {
    decoder->Decode({At(1), Channel::kData, genicam::FrameInfo{id}.Write()}, observer);
    decoder->Decode({.time = At(1),
                     .channel = Channel::kFrame,
                     .image = {pixels.data(), 2, 2, 2},
                     .skipped = skipped},
                    observer);
  }
  EXPECT_EQ(decoder->errors().at("lost_frames"), 1);
}

TEST(GenicamPixels, TakesTheTopEightBitsOfEachDepthAndSkipsPadding) {
  const Bytes bytes = Hex("ff 03 00 02 99  04 00 00 00 99");
  genicam::PixelUnpacker unpacker;
  const auto levels = [&](const char* format) {
    const Image image = unpacker.Unpack({bytes, 2, 2, 1}, format);
    return image.pixels == nullptr ? Bytes() : Bytes(image.pixels, image.pixels + 4);
  };
  EXPECT_EQ(levels("Mono10"), Hex("ff 80 01 00"));
  EXPECT_EQ(levels("Mono12"), Hex("3f 20 00 00"));
  EXPECT_EQ(levels("Mono16"), Hex("03 02 00 00"));
  EXPECT_EQ(levels("RGB8"), Bytes());  // Too short.
}

TEST(GenicamPixels, ReadsARedSceneFromEachBayerOrder) {
  for (const auto& [format, red_x, red_y] :
       {std::tuple("BayerRG8", 0, 0), {"BayerGR8", 1, 0}, {"BayerGB8", 0, 1}, {"BayerBG8", 1, 1}}) {
    Bytes mosaic(16);
    for (int i = 0; i < 16; ++i) mosaic[i] = i % 2 == red_x && i / 4 % 2 == red_y ? 200 : 0;
    genicam::PixelUnpacker unpacker;
    Bytes rgb(48);
    WriteRgb(unpacker.Unpack({mosaic, 4, 4}, format), rgb.data());
    for (int i = 0; i < 48; ++i) EXPECT_NEAR(rgb[i], i % 3 == 0 ? 200 : 0, 4) << format << " " << i;
  }
}

TEST(GenicamAdvice, NamesTheMtuOrTheKernelsUsbMemory) {
  EXPECT_THAT(genicam::AdviceOn({.packet_bytes = 1500}, 16), testing::HasSubstr("MTU of 9000"));
  EXPECT_EQ(genicam::AdviceOn({.packet_bytes = 8192}, 16), "");
  EXPECT_THAT(genicam::AdviceOn({.usb_frame_bytes = 15 << 20}, 16),
              testing::HasSubstr("usbfs_memory_mb"));
  EXPECT_EQ(genicam::AdviceOn({.usb_frame_bytes = 15 << 20}, 1000), "");
  EXPECT_EQ(genicam::AdviceOn({.usb_frame_bytes = 15 << 20}, 0), "");
}

}  // namespace
}  // namespace blinktrack::test
