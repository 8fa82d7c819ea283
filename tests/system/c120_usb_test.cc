// The built server, with the real libusb, against emulated cameras.
#include <gmock/gmock.h>

#include <csignal>

#include "device-backends/drivers/c120/emulator/emulator.h"
#include "tests/system/server.h"
#include "tests/system/usbfs.h"

namespace blinktrack::test {
namespace {

using testing::ElementsAre;

class C120OverUsb : public testing::Test {
 protected:
  static constexpr const char* kWall =
      "[[device]]\nid = 'left'\ntype = 'c120'\n[[wall]]\nid = 'wall'";

  std::shared_ptr<c120::Emulator> Camera(int serial) {
    return std::make_shared<c120::Emulator>(scene::SceneView{wall_}, c120::Emulator::Unit{serial});
  }

  std::shared_ptr<scene::WallScene> wall_ =
      std::make_shared<scene::WallScene>(scene::WallScene::SixPens(Now()));
  Usbfs first_{Camera(101)};
  Usbfs second_{Camera(202)};
  Testbed testbed_;
};

TEST_F(C120OverUsb, StreamsSixIdentifiedPointersAndSendsTheDocumentedBytesForAnExposure) {
  first_.PlugInto(testbed_, 1);
  Server server(kWall);
  const v1::PointerFrame frame = server.AwaitPointers(6);
  ASSERT_EQ(frame.pointers_size(), 6) << server.process().err();
  const Time captured(std::chrono::seconds(frame.header().capture_time().seconds()) +
                      Duration(frame.header().capture_time().nanos()));
  for (int pen = 0; pen < 6; ++pen) {
    EXPECT_EQ(frame.pointers(pen).id(), pen + 1);
    EXPECT_NEAR(frame.pointers(pen).x(), wall_->PenPosition(pen, captured).x, 0.08);
    EXPECT_NEAR(frame.pointers(pen).y(), wall_->PenPosition(pen, captured).y, 0.08);
  }
  EXPECT_GE(first_.max_reads_in_flight(), 4);

  first_.TakeReceived();
  ASSERT_TRUE(server.Set("left", R"({"exposure": 399})").ok());
  const std::vector<std::string> received = first_.TakeReceived();
  const std::vector<std::string> exposure = {"23 40 1c 8f 00 00", "23 40 1d 01 00 00",
                                             "23 40 00 84 00 00"};
  const auto written = std::ranges::search(received, exposure);
  ASSERT_FALSE(written.empty()) << testing::PrintToString(received);
  EXPECT_LT(std::ranges::find(received, "13"), written.begin());
  EXPECT_GT(std::ranges::find(received, "14 00"), written.begin());

  server.process().Signal(SIGINT);
  EXPECT_EQ(server.process().Wait(), 0);
  EXPECT_THAT(first_.TakeReceived(),
              ElementsAre("14 01", "12", "10 00 20", "10 00 80", "10 00 10", "10 00 40", "13"));
}

TEST_F(C120OverUsb, FindsEachCameraBySerialOrPort) {
  first_.PlugInto(testbed_, 1);
  second_.PlugInto(testbed_, 2);
  Server server(R"(device = [{ id = "a", type = "c120", serial = 202 },
                             { id = "b", type = "c120", port = "1-1" }])");
  ASSERT_TRUE(server.Reaches("a", v1::STATE_RUNNING) && server.Reaches("b", v1::STATE_RUNNING));
  EXPECT_EQ(server.Device("a").details().at("port"), "1-2");
  EXPECT_EQ(server.Device("b").details().at("serial"), "101");
}

TEST_F(C120OverUsb, LiftsThePensOnUnplugAndRestoresTheSettingsOnReplug) {
  first_.PlugInto(testbed_, 1);
  Server server(kWall);
  ASSERT_TRUE(server.Set("left", R"({"threshold": 100})").ok());
  ASSERT_EQ(server.AwaitPointers(6).pointers_size(), 6);

  first_.SetUnplugged(true);
  ASSERT_TRUE(server.Reaches("left", v1::STATE_ABSENT));
  EXPECT_TRUE(Eventually([&] {
    v1::GetLatestResponse latest;
    server.client().Call(&Tracking::GetLatest, {}, latest);
    return latest.samples(0).has_pointers() && latest.samples(0).pointers().pointers().empty();
  }));

  first_.TakeReceived();
  first_.SetUnplugged(false);
  EXPECT_EQ(server.AwaitPointers(6).pointers_size(), 6);
  EXPECT_THAT(first_.TakeReceived(), testing::Contains("15 64 01 00"));
}

}  // namespace
}  // namespace blinktrack::test
