#include "server/recording/log_line.h"

#include <gmock/gmock.h>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

LogLine Parsed(std::string_view text) { return ParseLogLine(text).value().value_or(LogLine()); }

TEST(WireLog, ReadsAWholeLineWithItsTimeExact) {
  const LogLine line = Parsed("1797855435.100186001 left%20eye reply 07 20  # status");
  EXPECT_EQ(line.time, Time(Duration(1797855435100186001)));
  EXPECT_EQ(line.device, "left eye");
  EXPECT_EQ(line.channel, Channel::kReply);
  EXPECT_EQ(line.bytes, Hex("0720"));
}

TEST(WireLog, ReadsTsharkFieldsAndPastedDumps) {
  for (const char* text :
       {"12.5\t36:00:f7:6b", "12.5 3600F76B", "36 00 f7 6b", "3600 f76b", "3600f76b",
        "0x36, 0x00, 0xf7, 0x6b", "12 cam data 36 00 f7 6b", "cam data 3600f76b"}) {
    EXPECT_EQ(Parsed(text).bytes, Hex("3600f76b")) << text;
  }
  EXPECT_EQ(Parsed("12.5\t").time, At(12.5));
  EXPECT_EQ(Parsed("36 00").time, std::nullopt);
  EXPECT_EQ(ParseLogLine("  # blinktrack wire log 1").value().has_value(), false);
}

TEST(WireLog, KeepsAHashInsideASetting) {
  EXPECT_EQ(Parsed(R"(1.0 cam settings {"a": "\"#1"} # note)").text, R"({"a": "\"#1"})");
}

TEST(WireLog, SaysWhatIsWrongWithALine) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"1.0 cam data 36 0", R"("0" is not bytes in hex)"},
      {"1.0 cam data 36 zz", R"("zz" is not bytes in hex)"},
      {"36 zz", R"("zz" is not bytes in hex)"},
      {"1.0 cam dta 36", R"(no channel "dta". Did you mean "data"?)"},
      {"-1.0 cam data 36", R"("-1.0" is not a time)"},
      {"nan cam data 36", R"("nan" is not a time)"},
      {"99999999999999999999.0 cam data 36", "is not a time"},
      {"# blinktrack wire log 3", "reads versions 1 and 2"},
  };
  for (const auto& [text, message] : cases) {
    EXPECT_THAT(MessageOf(ParseLogLine(text).status()), testing::HasSubstr(message));
  }
}

}  // namespace
}  // namespace blinktrack::test
