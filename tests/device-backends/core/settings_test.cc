// Tests the validation of settings, and its error messages.
#include "device-backends/core/settings.h"

#include <gmock/gmock.h>

#include <cmath>

#include "device-backends/base/text.h"
#include "device-backends/core/camera_settings.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

SettingsTable Table() {
  return {{{.name = "threshold", .range = {1, 253}, .initial = 135},
           {.name = "mode", .type = SettingType::kChoice, .choices = {"a", "b"}, .initial = "a"},
           MasksSetting()}};
}

std::string ValidationError(const std::string& name, const Value& value) {
  return MessageOf(Table().Changed(Table().Defaults(), {{name, value}}).status());
}

TEST(Settings, AcceptBothEndsOfARange) {
  EXPECT_EQ(ValidationError("threshold", 1), "");
  EXPECT_EQ(ValidationError("threshold", 253), "");
}

TEST(Settings, RefuseAnythingElseWithTheRange) {
  for (const Value& value :
       Value::List{0, 254, 1.5, std::nan(""), HUGE_VAL, "135", true, Value(), Value::List{1}}) {
    EXPECT_THAT(ValidationError("threshold", value), HasSubstr("a whole number from 1 to 253"));
  }
  EXPECT_EQ(ValidationError("mode", "c"), R"(mode must be a or b, not "c".)");
}

TEST(Settings, SuggestTheSpellingOfAnUnknownName) {
  EXPECT_THAT(ValidationError("treshold", 1), HasSubstr(R"(Did you mean "threshold"?)"));
  EXPECT_THAT(ValidationError("zoom", 1), HasSubstr("Use threshold, mode or masks."));
}

TEST(Settings, RefuseARectangleThatIsShortOrInsideOut) {
  const auto one = [](const Value::List& edges) { return Value(Value::List(1, Value(edges))); };
  EXPECT_EQ(ValidationError("masks", one({1, 2, 3, 4})), "");
  EXPECT_THAT(ValidationError("masks", one({1, 2, 3})), HasSubstr("[left, top, right, bottom]"));
  EXPECT_THAT(ValidationError("masks", one({5, 2, 3, 4})), HasSubstr("[left, top, right, bottom]"));
}

TEST(Quoted, KeepsControlCharactersOutOfMessages) {
  EXPECT_EQ(Quoted("a\n\x1b[2J"), R"("a\n\x1b[2J")");
  EXPECT_LT(Quoted(std::string(10000, 'x')).size(), 100);
}

}  // namespace
}  // namespace blinktrack::test
