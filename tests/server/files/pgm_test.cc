#include "server/files/pgm.h"

#include <gmock/gmock.h>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

// The picture's size and bytes, or the error.
std::string PgmOf(const std::string& content) {
  Bytes pixels;
  const absl::StatusOr<Image> image = ReadPgm(ScratchFolder().Write("a.pgm", content), pixels);
  if (!image.ok()) return MessageOf(image.status());
  return fmt::format("{}x{} {}", image->width, image->height,
                     HexOf({image->pixels, size_t{1} * image->stride * image->height}));
}

TEST(Pgm, ReadsBinaryAndPlainFilesOfAnyDepth) {
  EXPECT_EQ(PgmOf("P5\n# made by GIMP\n2 1\n255\n\n#"), "2x1 0a 23");
  EXPECT_EQ(PgmOf("P2 1 2 15\r\n15 3\r\n"), "1x2 ff 33");
  EXPECT_EQ(PgmOf("P5 2 1 65535\n\xff\xff\x01\x01"), "2x1 ff 01");
}

TEST(Pgm, RefusesWhatIsNoWholePicture) {
  for (const char* content : {"", "P6 1 1 255\nabc", "P5 2 2 255\nabc", "P5 0 1 255\n",
                              "P5 99999 99999 255\n", "P2 1 1 0 0"}) {
    EXPECT_THAT(PgmOf(content), testing::HasSubstr("a.pgm")) << content;
  }
}

}  // namespace
}  // namespace blinktrack::test
