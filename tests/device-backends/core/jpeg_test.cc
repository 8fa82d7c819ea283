// Tests JpegDecoder with each chroma subsampling, and with padded and truncated frames.
#include "device-backends/core/jpeg.h"

#include <gmock/gmock.h>
#include <turbojpeg.h>

namespace blinktrack::test {
namespace {

// Red above blue, in an odd size.
Bytes RedAndBlueJpeg(int sampling) {
  constexpr int kSide = 65;
  Bytes rgb(size_t{3} * kSide * kSide);
  for (size_t pixel = 0; pixel < rgb.size() / 3; ++pixel)
    rgb[3 * pixel + (pixel < rgb.size() / 6 ? 0 : 2)] = 200;
  const std::unique_ptr<void, int (*)(void*)> codec(tjInitCompress(), tjDestroy);
  auto size = tjBufSize(kSide, kSide, sampling);
  Bytes jpeg(size);
  uint8_t* out = jpeg.data();
  tjCompress2(codec.get(), rgb.data(), kSide, 0, kSide, TJPF_RGB, &out, &size, sampling, 95,
              TJFLAG_NOREALLOC);
  jpeg.resize(size);
  return jpeg;
}

TEST(JpegDecoder, GivesTheColoursOfEverySubsampling) {
  for (const int sampling : {TJSAMP_420, TJSAMP_422, TJSAMP_444, TJSAMP_440, TJSAMP_411}) {
    JpegDecoder decoder;
    const absl::StatusOr<Image> image = decoder.Decode(RedAndBlueJpeg(sampling));
    ASSERT_TRUE(image.ok() && image->has_colour()) << sampling;
    Bytes rgb(size_t{3} * 65 * 65);
    WriteRgb(*image, rgb.data());
    const auto near = [](int level) {
      return testing::AllOf(testing::Ge(level - 6), testing::Le(level + 6));
    };
    EXPECT_THAT(ByteSpan(rgb).first(3), testing::ElementsAre(near(200), near(0), near(0)))
        << sampling;
    EXPECT_THAT(ByteSpan(rgb).last(3), testing::ElementsAre(near(0), near(0), near(200)))
        << sampling;
  }
  EXPECT_FALSE(JpegDecoder().Decode(RedAndBlueJpeg(TJSAMP_GRAY))->has_colour());
}

TEST(JpegDecoder, GivesTheSameLumaWithoutColourAndSaysThatItWasOmitted) {
  JpegDecoder decoder;
  const Image image = decoder.Decode(RedAndBlueJpeg(TJSAMP_422), /*colour=*/false).value();
  EXPECT_FALSE(image.has_colour());
  EXPECT_TRUE(image.colour_omitted);
  // BT.601 gives red a weight of 0.299, and blue 0.114.
  EXPECT_NEAR(image.row(0)[0], 0.299 * 200, 2);
  EXPECT_NEAR(image.row(64)[64], 0.114 * 200, 2);
  EXPECT_FALSE(decoder.Decode(RedAndBlueJpeg(TJSAMP_GRAY), /*colour=*/false)->colour_omitted);
}

TEST(JpegDecoder, AcceptsAPaddedFrameUnlessItIsAlsoTruncated) {
  Bytes jpeg = RedAndBlueJpeg(TJSAMP_422);
  jpeg.insert(jpeg.begin() + static_cast<ptrdiff_t>(TextOf(jpeg).find("\xff\xda")), 2, 0);
  JpegDecoder decoder;
  EXPECT_TRUE(decoder.Decode(jpeg).ok());
  EXPECT_FALSE(decoder.Decode(ByteSpan(jpeg).first(jpeg.size() - 40)).ok());
}

}  // namespace
}  // namespace blinktrack::test
