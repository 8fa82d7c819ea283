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
    return SettingsStore(StateFolder(folder_.path())).Read(config_.devices[0]);
  }

  absl::Status Save(const Values& changes, bool reset = false) const {
    std::promise<absl::Status> outcome;
    SettingsStore store{StateFolder(folder_.path())};
    store.Load(config_.devices[0]);
    store.Save("cam", changes, reset,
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

TEST_F(SavedSettings, AreSavedOnceTheCauseOfAFailureHasGone) {
  SettingsStore store{StateFolder(folder_.path())};
  store.Load(config_.devices[0]);
  std::filesystem::create_directory(folder_.path() / "cam/settings.json");
  store.Save("cam", {{"threshold", 9}}, false,
             [](const absl::Status& saved) { EXPECT_FALSE(saved.ok()); });
  ASSERT_TRUE(Eventually([&] { return !store.Of("cam").problem.empty(); }));
  std::filesystem::remove(folder_.path() / "cam/settings.json");
  ASSERT_TRUE(Eventually([&] { return store.Of("cam").problem.empty(); }));
  EXPECT_EQ(Opened().saved, (Values{{"threshold", 9}}));
}

}  // namespace
}  // namespace blinktrack::test
