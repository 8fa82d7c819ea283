// The built server and a laser controller: the real firmware in simavr over a pseudo-terminal, and
// the demo's emulator.

#include <gmock/gmock.h>

#include <csignal>

#include "device-backends/base/text.h"
#include "device-backends/drivers/laser-sync/logic/messages.h"
#include "tests/support/avr/chip.h"
#include "tests/system/serial_cable.h"
#include "tests/system/server.h"

namespace blinktrack::test {
namespace {

using testing::HasSubstr;

// The base firmware in simavr with a 120 Hz sync input, as near to real time as simavr can run.
class SimulatedBaseStation : public SerialPeripheral {
 public:
  int baud() const override { return 38400; }
  void Receive(ByteSpan bytes, Time /*now*/) override { chip_->Send(bytes); }
  Time NextSend() const override { return {}; }

  Bytes Send(Time now) override {
    if (reset.exchange(false)) chip_ = std::make_unique<Chip>("base");
    if (now < next_edge_) return {};
    next_edge_ = std::max(next_edge_ + 8333us, now);
    const double start_s = chip_->now_s();
    chip_->Drive(2, sync);
    chip_->RunUntil(start_s + 0.001);
    chip_->Drive(2, false);
    chip_->RunUntil(start_s + 1.0 / 120);
    lasers = chip_->outputs.Ever(std::max(0.0, start_s - 0.05), chip_->now_s()) >> 4;
    return std::exchange(chip_->received, {});
  }

  std::atomic<bool> sync = true;
  std::atomic<bool> reset = false;
  std::atomic<int> lasers = 0;  // A bit for each laser that was lit in the last few frames.

 private:
  std::unique_ptr<Chip> chip_ = std::make_unique<Chip>("base");
  Time next_edge_;
};

std::string ControllerOn(const SerialCable& cable) {
  return fmt::format("[[device]]\nid = 'lasers'\ntype = 'laser-sync'\nport = '{}'\n", cable.path());
}

TEST(LaserSync, DrivesTheRealFirmwareThroughAResetAndALostSync) {
  const auto base = std::make_shared<SimulatedBaseStation>();
  const SerialCable cable(base);
  Server server(ControllerOn(cable) + "settings = { codes = ['011', '101', '110'] }");
  const auto await_lasers = [&](int lasers) {
    return Eventually([&] { return base->lasers == lasers; });
  };
  EXPECT_TRUE(await_lasers(0b111));
  const auto readings = FromJson<v1::Readings>(server.Cli({"watch", "lasers", "-n", "1"}).out);
  EXPECT_NEAR(readings.readings(1).values(0), 120, 0.2);

  ASSERT_TRUE(
      server.Set("lasers", R"({"codes": ["01", "10", "01", "10"], "disabled_pens": [2]})").ok());
  EXPECT_TRUE(await_lasers(0b1101));
  base->reset = true;
  EXPECT_TRUE(await_lasers(0) && await_lasers(0b1101));

  base->sync = false;
  EXPECT_TRUE(await_lasers(0) && server.Reaches("lasers", v1::STATE_SILENT));
  EXPECT_THAT(server.Device("lasers").reason(), HasSubstr("no sync pulses"));
  base->sync = true;
  EXPECT_TRUE(await_lasers(0b1101));
  server.process().Signal(SIGTERM);
  EXPECT_TRUE(await_lasers(0));
}

// At 120 Hz the default guard leaves 27 % of 8333 µs, of which the two margins take 200.
TEST(LaserSync, SaysWhenFillHasNoRoomBetweenExposures) {
  const SerialCable cable(std::make_shared<SimulatedBaseStation>());
  Server server(ControllerOn(cable) +
                "settings = { codes = ['01'], fill = true, exposure = 2083 }");
  const auto reason = [&] { return server.Device("lasers").reason(); };
  EXPECT_TRUE(Eventually([&] { return reason().starts_with("fill has no room"); })) << reason();
  ASSERT_TRUE(server.Set("lasers", R"({"exposure": 1000})").ok());
  EXPECT_TRUE(Eventually([&] { return reason().empty(); })) << reason();
}

TEST(LaserSync, NamesFirmwareOfAnotherVersionAndSendsItNothing) {
  struct NewerFirmware : SimulatedBaseStation {
    Bytes Send(Time /*now*/) override {
      Bytes bytes = Hex("b7 02 52 00 00 00");
      laser_sync::PutWord(laser_sync::Crc(bytes.data(), 4), &bytes[4]);
      return bytes;
    }
  };
  const SerialCable cable(std::make_shared<NewerFirmware>());
  Server server(ControllerOn(cable));
  ASSERT_TRUE(server.Reaches("lasers", v1::STATE_FAILED));
  EXPECT_THAT(server.Device("lasers").reason(), HasSubstr("speaks protocol 2"));
  EXPECT_EQ(cable.received(), "");
}

TEST(LaserSync, SaysThatTheFirmwareOfTheFirstReleaseCanOnlyFollow) {
  struct FirstFirmware : SimulatedBaseStation {
    void Receive(ByteSpan bytes, Time now) override {
      for (const uint8_t byte : bytes) {
        const laser_sync::Message* message = reader.Push(byte);
        if (message != nullptr && message->type() != 'T')
          SimulatedBaseStation::Receive({message->bytes, message->size()}, now);
      }
    }
    laser_sync::MessageReader reader;
  };
  const auto base = std::make_shared<FirstFirmware>();
  const SerialCable cable(base);
  Server server(ControllerOn(cable) + "settings = { codes = ['01'], trigger_rate = 120 }");
  EXPECT_TRUE(Eventually(
      [&] { return server.Device("lasers").reason().starts_with("its firmware is too old"); }));
  EXPECT_TRUE(Eventually([&] { return base->lasers == 1; }));
}

TEST(LaserSync, AppliesDisabledPensInTheDemo) {
  Server server("", {"--demo"});
  ASSERT_TRUE(Eventually(
      [&] { return server.Cli({"devices"}).out.find("phase confirmed") != std::string::npos; }));
  ASSERT_TRUE(server.Set("lasers", R"({"disabled_pens": [1, 2, 3, 4, 5, 7, 8]})").ok());
  EXPECT_TRUE(Eventually([&] {
    const v1::PointerFrame frame = server.AwaitPointers(1);
    return frame.pointers_size() == 1 && frame.pointers(0).id() == 6;
  }));
  EXPECT_THAT(server.Set("lasers", R"({"codes": ["01"]})").error_message(),
              HasSubstr("set by its wall"));
}

}  // namespace
}  // namespace blinktrack::test
