// The built server's discovery, on a mock /sys and /dev.

#include <gmock/gmock.h>

#include "device-backends/drivers/v4l2/emulator/emulator.h"
#include "tests/support/umockdev/uvcvideo.h"
#include "tests/system/server.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class DiscoveredMachine : public testing::Test {
 protected:
  DiscoveredMachine() {
    uvcvideo_.PlugInto(testbed_, {0x046d, 0x0825});
    Link("/dev/v4l/by-id/usb-046d_C270_1234-video-index0", "../../video0");
    Link("/dev/v4l/by-path/pci-0-usb-0:2:1.0-video-index0", "../../video0");
    testbed_.Add(
        "P: /devices/usb1/1-3\nN: bus/usb/001/007=00\nE: SUBSYSTEM=usb\nE: "
        "DEVNAME=/dev/bus/usb/001/007\n"
        "A: idVendor=131d\\n\nA: idProduct=0126\\n\nA: busnum=1\\n\nA: devnum=7\\n\n\n"
        "P: /devices/usb1/1-4\nE: SUBSYSTEM=usb\nA: idVendor=2676\\n\nA: idProduct=ba02\\n\nA: "
        "serial=4001\\n\n"
        "A: product=acA\\0331300\\n\nA: busnum=1\\n\nA: devnum=9\\n\n\n"
        "P: /devices/usb1/1-4/1-4:1.0\nE: SUBSYSTEM=usb\nA: bInterfaceClass=ef\\n\nA: "
        "bInterfaceSubClass=05\\n\n"
        "A: bInterfaceProtocol=00\\n\n\n"
        "P: /devices/usb1/1-5/tty/ttyACM0\nN: ttyACM0=00\nE: SUBSYSTEM=tty\nE: "
        "DEVNAME=/dev/ttyACM0\n");
    Link("/dev/serial/by-id/usb-Arduino_Nano-if00", "../../ttyACM0");
  }

  void Link(const std::string& path, const std::string& target) {
    const std::filesystem::path link = testbed_.RealPath(path);
    std::filesystem::create_directories(link.parent_path());
    std::filesystem::create_symlink(target, link);
  }

  Uvcvideo uvcvideo_{std::make_shared<v4l2::Emulator>(scene::SceneView{
      std::make_shared<scene::WallScene>(std::vector<std::string>{"1"}, 0, Now())})};
  Testbed testbed_;
  ScratchFolder folder_;
};

TEST_F(DiscoveredMachine, ListsEachDeviceByItsStableNameAndWritesToNoPort) {
  Server server("");
  const std::string list = server.Cli({"discover"}).out;
  EXPECT_THAT(list, HasSubstr("\nport = \"/dev/v4l/by-id/usb-046d_C270_1234-video-index0\""));
  EXPECT_THAT(list, HasSubstr("type = \"c120\"\nport = \"1-3\""));
  EXPECT_THAT(list, HasSubstr("type = \"genicam\"\nserial = \"4001\""));
  EXPECT_THAT(list, HasSubstr("# acA?1300 at /dev/bus/usb/001/009\n# But cannot open"));
  EXPECT_THAT(
      list,
      HasSubstr("# type = \"laser-sync\"\n# port = \"/dev/serial/by-id/usb-Arduino_Nano-if00\""));
  EXPECT_EQ(std::filesystem::file_size(testbed_.RealPath("/dev/ttyACM0")), 1);
}

TEST_F(DiscoveredMachine, LetsAClientConfigureAListedCameraByAnyOfItsPaths) {
  Server server("");
  const auto apply = [&](const std::string& port) {
    return server.Cli(
        {"config", "apply",
         folder_.Write("room.toml",
                       "[[device]]\nid = 'cam'\ntype = 'v4l2'\nport = '" + port + "'")});
  };
  EXPECT_THAT(apply("/dev/video1").err, HasSubstr("unrestricted_config"));
  EXPECT_THAT(server.Cli({"discover"}).out, Not(HasSubstr("which is configured")));
  EXPECT_EQ(apply("/dev/v4l/by-path/pci-0-usb-0:2:1.0-video-index0").exit_code, 0);
  EXPECT_EQ(apply("/dev/video0").exit_code, 0);
  EXPECT_TRUE(server.Reaches("cam", v1::STATE_RUNNING));
  EXPECT_THAT(server.Cli({"discover"}).out,
              HasSubstr("which is configured\n[[device]]\nid = \"cam\""));
}

}  // namespace
}  // namespace blinktrack::test
