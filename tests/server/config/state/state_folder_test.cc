#include "server/config/state/state_folder.h"

#include <gmock/gmock.h>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

TEST(StateFolder, RemovesDraftsAndNothingElseWhenItIsClaimed) {
  const ScratchFolder folder;
  std::filesystem::create_directory(folder.path() / "cam");
  const std::vector<std::string> kept = {"settings.json", "settings.json.backup", "wall.csv.old",
                                         "wall.csv.old123", "wall.csv.261224"};
  for (const std::string& name : kept) folder.Write("cam/" + name, "");
  for (const char* name : {"settings.json.aB3xYz", "wall.csv.Q0pLm9", "settings.json.draft-abcdef"})
    folder.Write(std::string("cam/") + name, "");
  ASSERT_TRUE(StateFolder(folder.path()).Claim("cam").ok());
  std::vector<std::string> left;
  for (const auto& entry : std::filesystem::directory_iterator(folder.path() / "cam"))
    left.push_back(entry.path().filename());
  EXPECT_THAT(left, testing::UnorderedElementsAreArray(kept));
}

TEST(StateFolder, KeepsLongIdsApart) {
  const ScratchFolder folder;
  const StateFolder state(folder.path());
  std::string stem;
  for (int i = 0; i < 63; ++i) stem += "壁";
  for (const std::string last : {"a", "b"})
    ASSERT_EQ(state.Write(stem + last, "dip.csv", last), absl::OkStatus());
  EXPECT_EQ(state.Read(stem + "a", "dip.csv").value().value_or(ConfigText()).content, "a\n");
}

}  // namespace
}  // namespace blinktrack::test
