#include "server/config/state/settings_store.h"

#include <gmock/gmock.h>

#include <future>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

class SavedSettings : public testing::Test {
 protected:
  SavedSettings() { std::filesystem::create_directory(folder_.path() / "cam"); }

  SettingsStore::Entry Opened() const {
    return SettingsStore(config_, StateFolder(folder_.path())).Of("cam");
  }

  absl::Status Save(const Values& changes, bool reset = false) const {
    std::promise<absl::Status> outcome;
    SettingsStore(config_, StateFolder(folder_.path()))
        .Save("cam", changes, reset,
              [&](const absl::Status& status) { outcome.set_value(status); });
    return outcome.get_future().get();
  }

  ScratchFolder folder_;
  Config config_ = ConfigOf("[[device]]\nid = 'cam'\ntype = 'c120'");
};

TEST_F(SavedSettings, OpenInFormatVersion1) {
  folder_.Write("cam/settings.json",
                R"({"format_version": 1, "ir_ring": true, "masks": [[1,2,3,4]], "own": 7})"
                "\n");
  EXPECT_EQ(Opened().saved, (Values{{"ir_ring", true},
                                    {"masks", Value::List(1, Value(Value::List{1, 2, 3, 4}))},
                                    {"own", 7}}));
}

TEST_F(SavedSettings, AccumulateUntilEachIsRemoved) {
  ASSERT_TRUE(Save({{"threshold", 9}, {"exposure", 8}}).ok() &&
              Save({{"exposure", Value()}, {"red_led", true}}).ok());
  EXPECT_EQ(folder_.Read("cam/settings.json"),
            R"({"format_version": 1, "red_led": true, "threshold": 9})"
            "\n");
}

TEST_F(SavedSettings, AreKeptAndReportedIfTheyCannotBeRead) {
  for (const auto& [text, cause] :
       {std::pair(R"({"format_version": 1, "thresh)", "not a JSON object"),
        {R"({"format_version": 2})", "format_version is 2"},
        {R"({"format_version": 1, "threshold": 999})", "threshold must be"},
        {"", "not a JSON object"}}) {
    folder_.Write("cam/settings.json", text);
    EXPECT_THAT(Opened().problem, testing::HasSubstr(cause));
    EXPECT_FALSE(Save({{"threshold", 9}}).ok());
    EXPECT_EQ(folder_.Read("cam/settings.json"), text);
  }
  folder_.Write("cam/settings.json", "mine");
  ASSERT_TRUE(Save({}, /*reset=*/true).ok());
  EXPECT_EQ(folder_.Read("cam/settings.json.old"), "mine");
  EXPECT_EQ(Opened().problem, "");
}

}  // namespace
}  // namespace blinktrack::test
