// Tests the webcam driver and FrameUnpacker against the emulated webcam.
#include "device-backends/drivers/v4l2/driver.h"

#include <gmock/gmock.h>
#include <linux/v4l2-controls.h>

#include "device-backends/drivers/v4l2/emulator/emulator.h"
#include "device-backends/drivers/v4l2/frame_unpacker.h"
#include "device-backends/drivers/v4l2/type.h"
#include "tests/support/driver_rig.h"

namespace blinktrack::test {
namespace {

scene::SceneView SteadyPen() {
  return {std::make_shared<scene::WallScene>(std::vector<std::string>{"1"}, 0, Now())};
}

class WebcamDriver : public testing::Test, public DriverRig {
 protected:
  WebcamDriver() : DriverRig(v4l2::Type()) {}

  absl::Status Connect(std::vector<std::string> formats, const Values& changes = {}) {
    return Start(
        v4l2::MakeDriver(
            EmulatedUvc(std::make_shared<v4l2::Emulator>(SteadyPen(), std::move(formats))), *this),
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
  for (const char* format : v4l2::kPixelFormats) {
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

TEST_F(WebcamDriver, TunesOnRequestAndPutsTheControlsBackIfCancelled) {
  const auto camera = std::make_shared<v4l2::Emulator>(SteadyPen());
  camera->FilmDisplay(0.6);
  ASSERT_TRUE(Start(v4l2::MakeDriver(EmulatedUvc(camera), *this),
                    {{"gain", 80}, {"width", 320}, {"height", 240}})
                  .ok());
  cancel_at = 0.1;
  EXPECT_TRUE(absl::IsCancelled(Act("tune").status()));
  EXPECT_EQ(camera->GetControl(V4L2_CID_EXPOSURE_AUTO), V4L2_EXPOSURE_APERTURE_PRIORITY);
  EXPECT_EQ(camera->GetControl(V4L2_CID_GAIN), 80);

  cancel_at = 2;
  const absl::StatusOr<Values> report = Act("tune");
  ASSERT_TRUE(report.ok()) << report.status();
  // The scene flickers at 100 Hz.
  EXPECT_EQ(camera->GetControl(V4L2_CID_EXPOSURE_ABSOLUTE), 100);
  EXPECT_EQ(report->at("exposure_time_absolute"), Value(100));
  EXPECT_EQ(report->at("gain"), Value(camera->GetControl(V4L2_CID_GAIN).value_or(-1)));
  EXPECT_THAT(report->at("white").number(), testing::AllOf(testing::Gt(170), testing::Le(208)));
}

TEST_F(WebcamDriver, TunesItselfAtTheStartAndAgainWhenThePictureBrightens) {
  const auto camera = std::make_shared<v4l2::Emulator>(SteadyPen());
  camera->FilmDisplay();
  ASSERT_TRUE(Start(v4l2::MakeDriver(EmulatedUvc(camera), *this),
                    {{"auto_tune", true}, {"width", 320}, {"height", 240}})
                  .ok());
  Values changes;
  const auto tuned = [&] { return !(changes = driver().TakeChanges()).empty(); };
  ASSERT_TRUE(PollsUntil(tuned));
  EXPECT_EQ(changes.at("exposure_time_absolute"), Value(100));
  camera->FilmDisplay(2.5);
  ASSERT_TRUE(PollsUntil(tuned));
  EXPECT_LT(changes.at("exposure_time_absolute").number(), 100 / 2.5);
}

// The controls of Linux's ov534 driver, whose gain is in an automatic cluster.
class Ps3Eye : public v4l2::Emulator {
 public:
  Ps3Eye() : Emulator(SteadyPen()) {}

  std::vector<UvcControl> controls() const override {
    return {{.id = V4L2_CID_EXPOSURE, .label = "Exposure", .max = 255},
            {.id = V4L2_CID_AUTOGAIN, .label = "Gain, Automatic", .flag = true, .max = 1},
            {.id = V4L2_CID_GAIN, .label = "Gain", .max = 63}};
  }
  std::optional<int> GetControl(uint32_t id) const override { return values.at(id); }
  int SetControl(uint32_t id, int value) override {
    if (id == V4L2_CID_AUTOGAIN) values[V4L2_CID_GAIN] = 33;
    if (id != V4L2_CID_GAIN || values[V4L2_CID_AUTOGAIN] == 0) values[id] = value;
    return 0;
  }

  std::map<uint32_t, int> values = {
      {V4L2_CID_EXPOSURE, 120}, {V4L2_CID_AUTOGAIN, 1}, {V4L2_CID_GAIN, 20}};
};

TEST_F(WebcamDriver, WritesAManualValueAgainAfterItsSwitch) {
  const auto camera = std::make_shared<Ps3Eye>();
  ASSERT_TRUE(Start(v4l2::MakeDriver(EmulatedUvc(camera), *this)).ok());
  ASSERT_TRUE(Set({{"gain_automatic", false}, {"gain", 10}}).ok());
  EXPECT_EQ(camera->values[V4L2_CID_GAIN], 10);
}

TEST_F(WebcamDriver, TakesARelativeExposureFromTheConfigurationAndByItsReleasedName) {
  const auto camera = std::make_shared<Ps3Eye>();
  const Config config =
      ConfigOf("device = [{ id = 'eye', type = 'v4l2', settings = { exposure = 50 } }]");
  ASSERT_TRUE(Start(v4l2::MakeDriver(EmulatedUvc(camera), *this), config.devices[0].settings).ok());
  EXPECT_EQ(camera->values[V4L2_CID_EXPOSURE], 50);
  for (const auto& [name, value] : {std::pair("camera_exposure", 60), {"exposure", 70}}) {
    ASSERT_TRUE(Set({{name, value}}).ok());
    EXPECT_EQ(camera->values[V4L2_CID_EXPOSURE], value);
    EXPECT_EQ(settings().at("exposure"), settings().at("camera_exposure"));
  }
}

TEST_F(WebcamDriver, CompressesOnAFullBusUnlessAFormatIsChosen) {
  struct OnFullBus : v4l2::Emulator {
    OnFullBus() : Emulator(SteadyPen()) {}
    UvcFormat SetFormat(const UvcFormat& wanted) override {
      return format = Emulator::SetFormat(wanted);
    }
    bool HasBandwidth() const override { return format.pixels == "MJPG"; }
    UvcFormat format;
  };
  const auto connect = [&](const char* pixels) {
    return Start(v4l2::MakeDriver(EmulatedUvc(std::make_shared<OnFullBus>()), *this),
                 {{"pixel_format", pixels}});
  };
  ASSERT_TRUE(connect("auto").ok());
  EXPECT_EQ(driver().details().at("format"), "MJPG");
  EXPECT_THAT(MessageOf(connect("YUYV")), testing::HasSubstr("no bandwidth"));
}

TEST(FrameUnpacker, GivesTheColoursOfEachFormat) {
  for (const char* pixels : {"YUYV", "UYVY", "NV12", "MJPG"}) {
    v4l2::Emulator camera(
        {std::make_shared<scene::WallScene>(std::vector<std::string>(), 0, Time())}, {pixels});
    camera.FilmDisplay(100.0 / 156);
    const UvcFormat format = camera.SetFormat({pixels, 320, 240});
    camera.SetStreaming(true, At(0));
    v4l2::FrameUnpacker unpacker;
    Image image = unpacker.Unpack(camera.TakeFrame(At(1)).value_or(UvcFrame()).bytes, format);
    ASSERT_TRUE(image.has_colour()) << pixels;
    image.chroma.limited_range = false;
    Bytes rgb(size_t{3} * 320 * 240);
    WriteRgb(image, rgb.data());
    // The first slide's title bar is red.
    const uint8_t* pixel = &rgb[size_t{3} * (320 * 10 + 20)];
    const std::vector<double> seen(pixel, pixel + 3);
    EXPECT_THAT(seen, testing::Pointwise(testing::DoubleNear(10), {184, 60, 44})) << pixels;
  }
}

TEST(FrameUnpacker, AssumesLimitedRangeUntilAPixelLiesOutsideIt) {
  v4l2::FrameUnpacker unpacker;
  Bytes nv12(size_t{16} * 24, 128);
  const auto is_limited = [&] {
    for (int frame = 0; frame < 16; ++frame) unpacker.Unpack(nv12, {"NV12", 16, 16, 16});
    return unpacker.Unpack(nv12, {"NV12", 16, 16, 16}).chroma.limited_range;
  };
  for (const auto& [level, limited] : {std::pair(235, true), {255, false}, {128, false}}) {
    nv12[100] = level;
    EXPECT_EQ(is_limited(), limited) << level;
  }
}

TEST(FrameUnpacker, GivesNothingForAFrameThatIsCutShortOrGarbled) {
  for (const char* pixels : v4l2::kPixelFormats) {
    v4l2::Emulator camera(SteadyPen(), {pixels});
    const UvcFormat format = camera.SetFormat({pixels, 320, 240});
    camera.SetStreaming(true, At(0));
    const ByteSpan frame = camera.TakeFrame(At(1)).value_or(UvcFrame()).bytes;
    v4l2::FrameUnpacker unpacker;
    for (const size_t size : {size_t{0}, size_t{20}, frame.size() / 2})
      EXPECT_EQ(unpacker.Unpack(frame.first(size), format).pixels, nullptr) << pixels;
    EXPECT_EQ(unpacker.Unpack(frame.subspan(5), format).pixels, nullptr);
    EXPECT_EQ(unpacker.Unpack(frame, format).width, 320);
  }
}

}  // namespace
}  // namespace blinktrack::test
