#include "server/io/line_reader.h"

#include <gmock/gmock.h>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

absl::StatusOr<std::string> ReadBack(std::string_view content) {
  const ScratchFolder folder;
  return ReadTextFile(folder.Write("file", content));
}

TEST(LineReader, GivesTheSameTextHoweverItWasSaved) {
  const Bytes little = Hex("fffe 6100 0d00 0a00 e900 ac20 3dd8 00de");
  const Bytes big = Hex("0061 000a 00e9 20ac d83d de00 000a");
  for (const std::string& saved :
       {std::string("a\né€😀"),
        std::string("\xef\xbb\xbf"
                    "a\r\né€😀\r\n"),
        std::string("a\ré€😀\r"), std::string(little.begin(), little.end()),
        std::string(big.begin(), big.end())}) {
    EXPECT_EQ(ReadBack(saved).value_or(""), "a\né€😀\n");
  }
}

TEST(LineReader, NamesWhatItCannotRead) {
  using testing::HasSubstr;
  EXPECT_THAT(MessageOf(ReadTextFile("/no/such").status()),
              HasSubstr("/no/such cannot be read: No such"));
  EXPECT_THAT(MessageOf(ReadTextFile("/").status()), HasSubstr("Is a directory"));
  EXPECT_THAT(MessageOf(ReadBack(std::string("ab\ncd\0", 6)).status()),
              HasSubstr(":2: this is not a text"));
  EXPECT_THAT(MessageOf(ReadBack(std::string(5 << 20, 'a')).status()),
              HasSubstr("longer than 4 MiB"));
}

}  // namespace
}  // namespace blinktrack::test
