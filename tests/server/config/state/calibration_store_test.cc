#include "server/config/state/calibration_store.h"

#include <gmock/gmock.h>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

class SavedCalibration : public testing::Test {
 protected:
  CalibrationStore& Open() {
    store_.emplace(StateFolder(folder_.path())).Load(config_);
    return *store_;
  }

  ScratchFolder folder_;
  std::optional<CalibrationStore> store_;
  Config config_ = ConfigOf("[[device]]\nid = '../x'\ntype = 'vfx1'\ndip_degrees = 60");
  CalibrationTarget device_ = {.device = config_.devices.data()};
};

TEST_F(SavedCalibration, OverridesTheConfigurationUntilItIsReset) {
  ASSERT_TRUE(Open().Save(device_, CalibrationFile::kDip, "dip_degrees\n45\n").ok());
  EXPECT_FALSE(Open().Save(device_, CalibrationFile::kDip, "dip_degrees\n95\n").ok());
  EXPECT_EQ(Open().Of("../x")->calibration.dip_degrees, 45);
  ASSERT_TRUE(Open().Reset(device_).ok());
  EXPECT_EQ(Open().Of("../x")->calibration.dip_degrees, 60);
  EXPECT_EQ(folder_.Read("%2E%2E%2Fx/dip.csv.old"), "dip_degrees\n45\n");
}

TEST_F(SavedCalibration, IsKeptAndReportedIfItCannotBeRead) {
  std::filesystem::create_directory(folder_.path() / "%2E%2E%2Fx");
  folder_.Write("%2E%2E%2Fx/dip.csv", "dip_degrees\nsteep\n");
  CalibrationStore& store = Open();
  EXPECT_THAT(store.Of("../x")->problems.at(CalibrationFile::kDip),
              testing::HasSubstr("dip.csv:2: dip_degrees must be a number"));
  EXPECT_EQ(store.Of("../x")->calibration.dip_degrees, 60);
  ASSERT_TRUE(store.Save(device_, CalibrationFile::kDip, "dip_degrees\n45\n").ok());
  EXPECT_EQ(folder_.Read("%2E%2E%2Fx/dip.csv.old"), "dip_degrees\nsteep\n");
}

TEST_F(SavedCalibration, IsNotInForceIfItCannotBeWritten) {
  CalibrationStore store{StateFolder(folder_.Write("file", ""))};
  store.Load(config_);
  EXPECT_THAT(MessageOf(store.Save(device_, CalibrationFile::kDip, "dip_degrees\n45\n")),
              testing::HasSubstr("--state-dir"));
  EXPECT_EQ(store.Of("../x")->calibration.dip_degrees, 60);
}

TEST_F(SavedCalibration, WarnsOfARowThatNamesNoCameraOfTheWall) {
  const Config config =
      ConfigOf("device = [{ id = 'left', type = 'c120' }]\nwall = [{ id = 'wall' }]");
  CalibrationStore store{StateFolder(folder_.path())};
  ASSERT_TRUE(store
                  .Save({.stage = config.stages.data()}, CalibrationFile::kWall,
                        "camera,image_x,image_y,wall_x,wall_y\nleft,0,0,0,0\nleft,300,0,1,0\n"
                        "lfet,150,100,0.5,0.5\nleft,0,200,0,1\nleft,300,200,1,1\n")
                  .ok());
  EXPECT_THAT(
      store.Of("wall")->Warnings(),
      testing::ElementsAre(testing::HasSubstr("wall.csv:4: the wall has no camera \"lfet\"")));
}

}  // namespace
}  // namespace blinktrack::test
