#include <gmock/gmock.h>

#include "server/pipelines/wall/wall_type.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

const char* const kCamera = "[[device]]\nid = 'left'\ntype = 'c120'\n";

TEST(Config, MayBeEmpty) { EXPECT_TRUE(ConfigOf("").devices.empty()); }

TEST(Config, GivesDefaultsForWhatIsLeftOut) {
  const Config config =
      ConfigOf(std::string(kCamera) + "settings = { exposure = 50 }\n[[wall]]\nid = 'wall'");
  EXPECT_EQ(config.devices.at(0).settings.at("exposure"), Value(50));
  EXPECT_EQ(config.devices.at(0).settings.at("threshold"), Value(135));
  EXPECT_FALSE(config.devices.at(0).emulated);
  EXPECT_THAT(config.stages.at(0).cameras, testing::ElementsAre("left"));
  EXPECT_EQ(WallOptionsOf(config.stages.at(0))->schedule.codes().at(5), "0000001000");
}

TEST(Config, RefusesAMistakeWithItsLineAndRemedy) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"settings = { threshold = 300 }",
       ":4: threshold must be a whole number from 1 to 253, not 300"},
      {"[device.settings]\n\ntreshold = 3", R"(:6: there is no setting "treshold". Did you mean)"},
      {"threshold = 100", ":4: threshold is a setting. Write settings = { threshold = 100 }"},
      {"setings = { threshold = 1 }", R"(:4: there is no key "setings". Did you mean "settings"?)"},
      {"settings = { window_left = 9, window_right = 8 }", ":4: window_left (9) must not be above"},
      {"emulated = 'yes'", ":4: emulated must be true or false"},
      {"[[device]]\nid = 'x'\ntype = 'C120'",
       R"(:6: there is no device type "C120". Did you mean)"},
      {"[[device]]\ntype = 'c120'", ":4: this device has no id"},
      {"[[device]]\nid = \"a\\nb\"", ":5: id must be 1 to 64 printable"},
      {"[[wall]]\nid = 'left'", R"(:5: the id "left" is also used at room.toml:2)"},
      {"[[wall]]\nid = 'w'\ncameras = ['lefy']", R"(:6: there is no camera "lefy". Did you mean)"},
      {"[[wall]]\nid = 'w'\npointers = 11", ":6: 11 pointers cannot take turns in 10 slots"},
      {"[[wall]]\nid = 'w'\nslots = 0", ":6: slots must be a whole number from 2 to 256"},
      {"[[wall]]\nid = 'w'\nsync = 'left'", R"(:6: there is no laser controller "left")"},
      {"[[wall]]\nid = 'w'\nsync = 'x'\nphase = 1", ":7: a wall with sync finds its own phase"},
      {"[server]\nlisen = 'x'", R"(:5: there is no key "lisen". Did you mean "listen"?)"},
      {"x = " + std::string(100'000, '['), ":4: this is nested more than 16 deep"},
      {"a.'#'.\"\\\"\".a.a.a.a.a.a.a.a.a.a.a.a.a.a.a = 1", ":4: this is nested more than 16 deep"},
      {"[wall]\nid = 'w'", ":4: write [[wall]]"},
      {"[[walls]]", R"(:4: there is no section "walls")"},
      {"port = ", ":4: this is not valid TOML"},
  };
  for (const auto& [text, message] : cases) {
    EXPECT_THAT(MessageOf(TryConfig(kCamera + text).status()),
                testing::StartsWith("room.toml" + message));
  }
}

TEST(Config, SaysWhatToWriteInPlaceOfASlip) {
  for (const auto& [text, remedy] : std::vector<std::pair<std::string, std::string>>{
           {"emulated = True", "Write true in lower case."},
           {"settings = { ir_ring = FALSE }", "Write false in lower case."},
           {"emulated = yes", "Write true or false"},
           {"port = front", R"(Put text in quotes, as in "front".)"},
           {"port = left # beside the door", R"(Put text in quotes, as in "left".)"},
           {"port = 1-4.2.1", R"(Put text in quotes, as in "1-4.2.1".)"},
           {"port = “left”", "Use straight quotes"},
           {"[[wall]]\ncameras = ['壁', top]", R"(Put text in quotes, as in "top".)"},
           {R"(port = "C:\port")", "backslash"},
           {"[[wall]]\ncameras = [\n  left,\n]", R"(Put text in quotes, as in "left".)"},
           {"[[wall]]\ncameras = [\n  'a', “left”\n]", "Use straight quotes"},
           {"settings = {threshold: 150}", "not a colon"},
           {"serial = 150px", "with no unit"},
           {"port: 'left'", "Write KEY = VALUE"},
           {"settings = { threshold = '150' }", "Write it without quotes."},
           {"emulated = 'true'", "Write it without quotes."}})
    EXPECT_THAT(MessageOf(TryConfig(kCamera + text).status()), testing::HasSubstr(remedy)) << text;
  EXPECT_THAT(MessageOf(TryConfig("[cluster]\nnats = nats://me:secret@broker").status()),
              testing::Not(testing::HasSubstr("secret")));
}

TEST(Config, WarnsOfTwoDevicesThatSelectTheSameHardware) {
  EXPECT_THAT(
      ConfigOf(kCamera +
               std::string("serial = 12001\n[[device]]\nid = 'b'\ntype = 'c120'\nserial = 12001"))
          .warnings,
      testing::ElementsAre(testing::ContainsRegex("room.toml:8.*serial = 12001.*room.toml:4")));
  EXPECT_THAT(
      ConfigOf("device = [{ id = 'a', type = 'vfx1', port = '/dev/ttyS0' },"
               "          { id = 'b', type = 'cmucam2', port = '/dev/ttyS0' },"
               "          { id = 'c', type = 'vfx1', port = '/dev/ttyS0', server = 'other' },"
               "          { id = 'd', type = 'c120' }, { id = 'e', type = 'c120' }]")
          .warnings,
      testing::ElementsAre(testing::HasSubstr("\"b\" has port")));
}

TEST(Config, CountsAnIdInCharacters) {
  std::string id;
  for (int i = 0; i < 64; ++i) id += "壁";
  EXPECT_TRUE(TryConfig("[[device]]\ntype = 'c120'\nid = '" + id + "'").ok());
  EXPECT_FALSE(TryConfig("[[device]]\ntype = 'c120'\nid = 'x" + id + "'").ok());
}

TEST(Config, RefusesAWallWithTheIdOfARemoteCamera) {
  Config config = ConfigOf(
      "wall = [{ id = 'right', cameras = ['right'] }]\ncluster = { nats = 'nats://127.0.0.1' }");
  EXPECT_THAT(MessageOf(KeepOwnSections(config)), testing::HasSubstr("the id \"right\""));
}

}  // namespace
}  // namespace blinktrack::test
