#include "server/wire-log/recorder.h"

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
  EXPECT_THAT(batch.frames, testing::ElementsAre(std::pair(1, "P5\n1 2\n255\n\x36\xf7")));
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
