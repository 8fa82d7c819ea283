#include "server/recording/recorder.h"

#include <gmock/gmock.h>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

TEST(Recorder, WritesTheManualsFormat) {
  Recorder recorder({.frame_folder = "my frames"}, [] {});
  const Bytes bytes = {0x36, 0, 0xf7, 1};
  recorder.OnRecord("left #1", {At(1.5), Channel::kData, bytes});
  recorder.OnRecord("cam", {At(2), Channel::kFrame, {}, {bytes.data(), 1, 2, 2}, At(1.75)});
  const Recorder::Batch batch = recorder.Take(SIZE_MAX);
  EXPECT_EQ(batch.lines,
            "# blinktrack wire log 1\n1.500000 left%20%231 data 3600f701\n"
            "2.000000 cam frame my%20frames/000001.pgm time=1.750000\n");
  ASSERT_EQ(batch.frames.size(), 1);
  EXPECT_EQ(batch.frames[0].file, "P5\n1 2\n255\n\x36\xf7");
}

TEST(Recorder, KeepsColourAndMjpegOnlyWhenAsked) {
  const Bytes planes = {'y', 'b', 'r'};
  const Image image = {planes.data(), 1, 1, 1, {&planes[1], &planes[2], 1}};
  for (const bool colour : {false, true}) {
    Recorder recorder({.colour = colour, .frame_folder = "f"}, [] {});
    recorder.OnRecord("cam", {At(1), Channel::kFrame, BytesOf("as it came"), image});
    recorder.OnRecord("cam", {At(2), Channel::kFrame, {}, image});
    const Recorder::Batch batch = recorder.Take(SIZE_MAX);
    EXPECT_EQ(batch.lines,
              fmt::format("# blinktrack wire log {}\n1.000000 cam frame f/000001.{}\n2.000000 cam "
                          "frame f/000002.{}\n",
                          colour ? 2 : 1, colour ? "jpg" : "pgm", colour ? "y4m" : "pgm"));
    EXPECT_EQ(batch.frames.at(0).file, colour ? "as it came" : "P5\n1 1\n255\ny");
    EXPECT_THAT(batch.frames.at(1).file, testing::EndsWith(colour ? "\nybr" : "\ny"));
  }
}

TEST(Recorder, LosesFramesFirstWhenNobodyTakesThemAndSaysSo) {
  Recorder recorder({}, [] {});
  const Bytes pixels(1 << 20);
  for (int i = 0; i < 100; ++i)
    recorder.OnRecord("cam", {At(1), Channel::kFrame, {}, {pixels.data(), 1024, 1024, 1024}});
  recorder.OnRecord("cam", {At(2), Channel::kReply, Hex("01")});
  const Recorder::Batch batch = recorder.Take(SIZE_MAX);
  EXPECT_EQ(batch.frames.size(), 32);
  EXPECT_EQ(batch.lost, 68);
  EXPECT_THAT(
      batch.lines,
      testing::EndsWith(
          "# lost 68 records here: the recording could not keep up\n2.000000 cam reply 01\n"));
}

}  // namespace
}  // namespace blinktrack::test
