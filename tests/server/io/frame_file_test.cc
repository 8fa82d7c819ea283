#include "server/io/frame_file.h"

#include <gmock/gmock.h>

#include "server/io/y4m.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

// Reads `content` as a frame file. Returns the error, a colour picture as Y4M, or a grey picture's
// size and bytes.
std::string Reread(const std::string& content) {
  FrameFileReader reader;
  WireRecord record;
  const absl::Status status = reader.Read(ScratchFolder().Write("a.pgm", content), record);
  if (!status.ok()) return MessageOf(status);
  const Image& image = record.image;
  if (image.has_colour()) return Y4mOf(image);
  return fmt::format("{}x{} {}", image.width, image.height,
                     HexOf({image.pixels, size_t{1} * image.stride * image.height}));
}

TEST(Pgm, ReadsBinaryAndPlainFilesOfAnyDepth) {
  EXPECT_EQ(Reread("P5\n# made by GIMP\n2 1\n255\n\n#"), "2x1 0a 23");
  EXPECT_EQ(Reread("P2 1 2 15\r\n15 3\r\n"), "1x2 ff 33");
  EXPECT_EQ(Reread("P5 2 1 65535\n\xff\xff\x01\x01"), "2x1 ff 01");
}

TEST(Y4m, ReadsWhatFfmpegWritesAndKeepsTheRangeAndTheMatrix) {
  EXPECT_EQ(Reread("YUV4MPEG2 W3 H1 F25:1 Ip A0:0 C420mpeg2 XYSCSS=420MPEG2\nFRAME\nyyybbrr"),
            "YUV4MPEG2 W3 H1 F30:1 Ip A1:1 C420jpeg XCOLORRANGE=LIMITED\nFRAME\nyyybbrr");
  const std::string file =
      "YUV4MPEG2 W2 H2 F30:1 Ip A1:1 C420jpeg XCOLORRANGE=FULL XMATRIX=BT709\nFRAME\nyyyybr";
  EXPECT_EQ(Reread(file), file);
}

TEST(FrameFile, RefusesMalformedOrTruncatedFiles) {
  for (const char* content :
       {"", "P6 1 1 255\nabc", "P5 2 2 255\nabc", "P5 0 1 255\n", "P5 99999 99999 255\n",
        "P2 1 1 0 0", "YUV4MPEG2 W2 H2\nFRAME\nabcde", "YUV4MPEG2 W2 H2 C444\nFRAME\nabcdefghijkl",
        "YUV4MPEG2 W99999 H2\nFRAME\n", "\xff\xd8\xff"}) {
    EXPECT_THAT(Reread(content), testing::HasSubstr("a.pgm")) << content;
  }
}

}  // namespace
}  // namespace blinktrack::test
