// Tests what a client may configure, and that the saved form reads back whole.

#include "server/config/state/layered_config.h"

#include <gmock/gmock.h>

#include "device-backends/device_types.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

LayeredConfig FileWith(const std::string& toml) {
  return LayeredConfig::Of({{"/etc/room/room.toml", toml}}, DeviceTypes()).value();
}

absl::Status Applying(const std::string& toml, const std::string& file = "",
                      std::vector<Reference> found = {}) {
  return FileWith(file).WithApplied({"client", toml}, std::move(found)).status();
}

TEST(LayeredConfig, RefusesEveryWayToReachAFileANodeOrAHost) {
  for (const char* toml :
       {"device = [{ id = 'a', type = 'video', source = 'secret.mp4' }]",
        "device = [{ id = 'a', type = 'video', source = 'http://127.0.0.1:9/' }]",
        "device = [{ id = 'a', type = 'v4l2' }]",
        "device = [{ id = 'a', type = 'vfx1', port = '/dev/tty1' }]",
        "device = [{ id = 'a', type = 'vfx1', emulated = true, tilt_calibration = 'x' }]",
        "device = [{ id = 'a', type = 'dk2', camera = 'video0' }]",
        "device = [{ id = 'a', type = 'genicam', address = '192.0.2.1' }]",
        "wall = [{ id = 'w', calibration = '../x' }]",
        "wall = [{ id = 'w', distance_calibration = '~/x' }]",
        "output = [{ type = 'tuio', to = '192.0.2.1:3333' }]",
        "output = [{ type = 'vrpn', listen = '0.0.0.0:3883' }]",
        "[server]\nunrestricted_config = true", "[cluster]"})
    EXPECT_TRUE(absl::IsPermissionDenied(Applying(toml))) << toml;
}

TEST(LayeredConfig, AllowsWhatIsEmulatedFoundOnLoopbackOrConfiguredAlready) {
  const std::string film = "device = [{ id = 'a', type = 'video', source = 'film.mp4' }]";
  EXPECT_TRUE(Applying(film, film).ok());
  EXPECT_TRUE(
      Applying("device = [{ id = 'b', type = 'video', source = '/etc/room/film.mp4' }]", film)
          .ok());
  EXPECT_FALSE(Applying("wall = [{ id = 'w', calibration = 'film.mp4' }]", film).ok());
  EXPECT_TRUE(
      Applying("device = [{ id = 'a', type = 'v4l2' }]", "", {{"v4l2 port", "/dev/video0"}}).ok());
  EXPECT_TRUE(
      Applying(
          R"(device = [{ id = 'a', type = 'v4l2', emulated = true }, { id = 'b', type = 'dk2' },
                                    { id = 'c', type = 'c120', port = '1-2' }]
                          output = [{ type = 'tuio', to = '[::1]:1' }, { type = 'vrpn' }])")
          .ok());
}

TEST(LayeredConfig, DoesNotTrustWhatAnEmulatedDeviceOnceNamed) {
  const LayeredConfig first =
      FileWith("")
          .WithApplied(
              {"c", "device = [{ id = 'a', type = 'video', source = 'x', emulated = true }]"},
              std::vector<Reference>())
          .value();
  EXPECT_FALSE(first
                   .WithApplied({"c", "device = [{ id = 'a', type = 'video', source = 'x' }]"},
                                std::vector<Reference>())
                   .ok());
}

TEST(LayeredConfig, ReadsBackWhatItSaves) {
  const LayeredConfig files = FileWith("[server]\nmax_streams = 7");
  const LayeredConfig applied = files
                                    .WithApplied({"c", R"(
      wall = [{ id = "w\"\\ é", size = [3.2, 1e-1], codes = ["01", "10"] }]
      [[device]]
      id = "a"
      type = "c120"
      [device.settings]
      masks = [[1, 2, 3, 4.5]])"},
                                                 std::nullopt)
                                    .value();
  const Config before = applied.Read().value();
  const Config after = files.WithSaved({"saved", applied.ContentToSave()}).value().Read().value();
  EXPECT_EQ(after.server.max_streams, 7);
  EXPECT_EQ(after.stages.at(0).id, "w\"\\ é");
  EXPECT_TRUE(after.stages.at(0).RunsLike(before.stages.at(0)));
  EXPECT_TRUE(after.devices.at(0).RunsLike(before.devices.at(0)));
  EXPECT_THAT(MessageOf(files.WithSaved({"saved", "format_version = 2"}).status()),
              testing::HasSubstr("has 2"));
}

TEST(WithoutSecrets, HidesPasswordsWhereverCamerasPutThem) {
  EXPECT_EQ(WithoutSecrets("rtsp://me:p:w@d@cam:554/a"), "rtsp://me:***@cam:554/a");
  EXPECT_EQ(WithoutSecrets("rtsp://token@cam/a"), "rtsp://***@cam/a");
  EXPECT_EQ(WithoutSecrets("rtsp:/me:pw@cam"), "rtsp:***@cam");
  EXPECT_EQ(WithoutSecrets("http://cam/v?user=me&pwd=a=b&size=2"),
            "http://cam/v?user=me&pwd=***&size=2");
  EXPECT_EQ(WithoutSecrets("rtsp://cam/user=me_password=pw_channel=1"),
            "rtsp://cam/user=me_password=***");
  EXPECT_EQ(WithoutSecrets("films/a@b.mp4"), "films/a@b.mp4");
}

}  // namespace
}  // namespace blinktrack::test
