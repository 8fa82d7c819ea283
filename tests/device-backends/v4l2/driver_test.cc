#include "device-backends/v4l2/driver.h"

#include <gmock/gmock.h>

#include "device-backends/v4l2/emulator.h"
#include "device-backends/v4l2/greyscale.h"
#include "device-backends/v4l2/type.h"
#include "tests/support/driver_rig.h"

namespace blinktrack::test {
namespace {

scene::Viewpoint SteadyPen() {
  return {std::make_shared<scene::WallScene>(std::vector<std::string>{"1"}, 0, Now())};
}

class WebcamDriver : public testing::Test, public DriverRig {
 protected:
  WebcamDriver() : DriverRig(v4l2::Type()) {}

  absl::Status Connect(std::vector<std::string> formats, const Values& changes = {}) {
    return Start(v4l2::MakeDriver(EmulatedVideo(std::make_shared<v4l2::Emulator>(
                                      SteadyPen(), std::move(formats))),
                                  *this),
                 changes);
  }

  void OnImage(const ImageFrame& frame) override {
    const Image& image = frame.image;
    reflection_ = image.row(static_cast<int>(
        scene::WallScene::kReflection.y *
        image.height))[static_cast<int>(scene::WallScene::kReflection.x * image.width)];
  }

  int reflection_ = 0;
};

TEST_F(WebcamDriver, ReadsEachFormat) {
  for (const char* format : {"GREY", "YUYV", "MJPG"}) {
    ASSERT_TRUE(Connect({format}).ok());
    reflection_ = 0;
    ASSERT_TRUE(PollsUntil([&] { return reflection_ > 0; }));
    EXPECT_GT(reflection_, 230) << format;
  }
  EXPECT_THAT(MessageOf(Connect({"H264"})), testing::HasSubstr(R"(offers "H264")"));
}

TEST_F(WebcamDriver, CompressesOnlyWhenTheSizeAndRateNeedIt) {
  ASSERT_TRUE(Connect({"MJPG", "YUYV"}).ok());
  EXPECT_EQ(driver().details().at("format"), "YUYV");
  ASSERT_TRUE(Set({{"width", 1300}, {"height", 700}}).ok());
  EXPECT_EQ(driver().details().at("format"), "MJPG");
  EXPECT_EQ(std::pair(settings().at("width"), settings().at("frame_rate")),
            std::pair(Value(1280), Value(30)));
  EXPECT_FALSE(Set({{"pixel_format", "GREY"}}).ok());
  EXPECT_TRUE(PollsUntil([&] { return reflection_ > 0; }));
}

TEST_F(WebcamDriver, WarnsOfAConfiguredControlThatTheCameraLacks) {
  ASSERT_TRUE(Connect({"GREY"}, {{"zoom_absolute", 3}}).ok());
  EXPECT_THAT(driver().condition().reason, testing::HasSubstr("no zoom_absolute"));
}

TEST(Greyscale, GivesNothingForAFrameThatIsCutShortOrGarbled) {
  for (const char* pixels : {"GREY", "YUYV", "MJPG"}) {
    v4l2::Emulator camera(SteadyPen(), {pixels});
    const VideoFormat format = camera.SetFormat({pixels, 320, 240});
    camera.SetStreaming(true, At(0));
    const ByteSpan frame = camera.TakeFrame(At(1)).value_or(VideoFrame()).bytes;
    v4l2::Greyscale greyscale;
    for (const size_t size : {size_t{0}, size_t{20}, frame.size() / 2})
      EXPECT_EQ(greyscale.Of(frame.first(size), format).pixels, nullptr) << pixels;
    EXPECT_EQ(greyscale.Of(frame.subspan(5), format).pixels, nullptr);
    EXPECT_EQ(greyscale.Of(frame, format).width, 320);
  }
}

}  // namespace
}  // namespace blinktrack::test
