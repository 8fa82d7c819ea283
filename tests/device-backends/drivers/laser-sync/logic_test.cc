// Tests the laser controller's protocol and the pen's logic, compiled for the host.
#include <gmock/gmock.h>

#include <random>

#include "device-backends/drivers/laser-sync/logic/base_station.h"
#include "device-backends/drivers/laser-sync/logic/pen.h"
#include "device-backends/drivers/laser-sync/settings.h"
#include "tests/support/fixtures.h"

namespace blinktrack::laser_sync {
namespace {

TEST(LaserSyncProtocol, HasTheCataloguesCheckValueForItsCrc) {
  EXPECT_EQ(Crc(BytesOf("123456789").data(), 9), 0x6f91);
}

TEST(LaserSyncProtocol, LaysOutOrdersAsTheManualSays) {
  const Message orders =
      OrdersFor(Overlaid(Settings().Defaults(), {{"codes", Value::List{"011", "101", "110"}},
                                                 {"disabled_pens", Value::List{2}},
                                                 {"fill", true},
                                                 {"exposure", 0x1234},
                                                 {"guard", 50}}))
          .Write();
  const std::string hex = test::HexOf({orders.bytes, orders.size()});
  EXPECT_THAT(hex, testing::StartsWith(test::HexOf(test::Hex("b7 01 4f 10 03 02"))));
  EXPECT_THAT(hex,
              testing::HasSubstr(test::HexOf(test::Hex("05 00 00 00 00 00 00 00 02 34 12 80"))));
  EXPECT_EQ(WordAt(orders.payload() + 2), Crc(test::Hex("06 05 03").data(), 3));
}

TEST(LaserSyncProtocol, FindsMessagesAgainAfterNoise) {
  std::mt19937 random(1);
  MessageReader reader;
  for (int round = 0; round < 500; ++round) {
    for (unsigned i = random() % 60; i > 0; --i)
      ASSERT_EQ(reader.Push(i % 7 == 0 ? kMessageStart : random() % 64), nullptr);
    const Message sent = Report{.count = 42}.Write();
    Report received;
    for (int i = 0; i < 5 * sent.size(); ++i) {
      if (const Message* message = reader.Push(sent.bytes[i % sent.size()]))
        received.Read(*message);
    }
    ASSERT_EQ(received.count, 42);
  }
}

TEST(LaserSyncSettings, RefuseCodesThatTheChipCannotHold) {
  const auto refusal = [](const Value::List& codes) {
    return MessageOf(Settings().Changed(Settings().Defaults(), {{"codes", codes}}).status());
  };
  EXPECT_THAT(refusal(Value::List(17, std::string(256, '1'))),
              testing::HasSubstr("room for 16 codes of 256 slots"));
  EXPECT_THAT(refusal({"01", "012"}), testing::HasSubstr("zeros and ones"));
}

// A minute, in which the ticks wrap, with a radio that loses and flips bits, and a base that misses
// an edge now and then.
TEST(PenLogic, FollowsItsBaseThroughNoiseAndSlips) {
  const Values settings = Overlaid(Settings().Defaults(), {{"codes", Value::List{"0111", "1011"}}});
  std::mt19937 random(3);
  BaseStation base;
  Pen pen(1);
  std::array<uint8_t, kBeaconBytes> broadcast{};
  int64_t broadcast_from_us = -1'000'000;
  const auto ticks = [](double us) {
    return static_cast<Ticks>(0xc0000000 + std::llround(64 * us));
  };
  int lit_frames = 0;
  uint8_t count = 0;
  for (int64_t frame = 0; frame < 7200; ++frame) {
    const int64_t edge_us = frame * 25000 / 3;
    for (const Message& message : {CodeMessagesFor(settings)[0], OrdersFor(settings).Write()}) {
      if (frame > 0 && message.type() == kCodesMessage) continue;
      for (int i = 0; i < message.size(); ++i)
        base.OnByte(message.bytes[i], ticks(static_cast<double>(edge_us)));
    }
    if (frame % 1500 != 1499) base.OnEdge(++count, ticks(static_cast<double>(edge_us)));
    if (Beacon beacon; base.TakeBeacon(beacon)) {
      beacon.Write(broadcast.data());
      broadcast_from_us = edge_us + 1000;
      for (uint8_t& byte : broadcast) byte ^= random() % 5 == 0 ? random() : 0;
    }
    bool lit = false;
    for (int64_t us = edge_us; us < edge_us + 8333;
         us += 20 + static_cast<int64_t>(random() % 30)) {
      const auto [byte, bit] = std::div(static_cast<int>(us - broadcast_from_us + 2080) / 208, 10);
      const bool high = byte < 1 || byte > kBeaconBytes || bit == 9 ||
                        (bit > 0 && BitOf(broadcast.at(byte - 1), bit - 1));
      lit |= pen.Step(high, ticks(1.005 * static_cast<double>(us)));
    }
    // The pen keeps its old count until a beacon corrects the slip.
    if (frame % 1500 > 100 && frame % 1500 != 1499) {
      ASSERT_FALSE(lit && count % 4 == 1) << frame;
    }
    lit_frames += lit ? 1 : 0;
  }
  EXPECT_GT(lit_frames, 7200 * 0.7);
}

}  // namespace
}  // namespace blinktrack::laser_sync
