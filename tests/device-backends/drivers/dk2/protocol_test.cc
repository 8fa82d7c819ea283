// Tests the DK2's HID reports, sensor registers and EEPROM layout.
#include "device-backends/drivers/dk2/protocol.h"

#include <gmock/gmock.h>

#include <cstring>

#include "device-backends/drivers/dk2/camera_protocol.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;

TEST(Dk2Protocol, WritesTheTrackingAndKeepAliveReportsThatOtherDriversSend) {
  using enum dk2::LedMode;
  EXPECT_EQ(HexOf(dk2::Tracking{kBlinking}.Write()), "0c 00 00 00 07 00 5e 01 1a 41 00 00 7f");
  EXPECT_EQ(HexOf(dk2::Tracking{kSteady}.Write()), "0c 00 00 ff 05 00 5e 01 1a 41 00 00 7f");
  EXPECT_EQ(HexOf(dk2::Tracking{kOff}.Write()), "0c 00 00 00 00 00 5e 01 1a 41 00 00 7f");
  EXPECT_EQ(HexOf(dk2::KeepAlive(10s)), "11 00 00 0b 10 27");
}

TEST(Dk2Protocol, ReadsAPackedTripleAsOneBigEndianWord) {
  Bytes report = Hex("0b 0000 01 0000 0000 00000000 00000fffffc00004");
  report.resize(64);
  EXPECT_THAT(
      dk2::Input::Read(report).slots[0].acceleration,
      ElementsAre(DoubleNear(1e-4, 1e-12), DoubleNear(-1e-4, 1e-12), DoubleNear(2e-4, 1e-12)));
}

TEST(Dk2Protocol, ReadsAPatternWithPhaseZeroInItsLowestBits) {
  // Dim in every phase but 1 and 2.
  const auto pattern = dk2::Pattern::Read(Hex("10 0000 0a 7d550500 0700 2800"));
  EXPECT_EQ(pattern.code, 0b110);
  EXPECT_EQ(pattern.index, 7);
}

TEST(Dk2Protocol, SynchronisesTheSensorAsOuvrtDoes) {
  std::string writes;
  for (const auto& [address, value] : dk2::SyncSequence({})) {
    writes += fmt::format("{:x}={:x} ", static_cast<int>(address), value);
  }
  EXPECT_EQ(writes, "d=330 af=0 47=1 48=81 35=10 6=5 5=5e 7=188 b=b d5=6f 7=198 1b=2 ");
}

TEST(Dk2Protocol, ReadsTheLensByOffsetAndOnlyIfItIsPlausible) {
  Bytes block(128, 0xee);
  const auto put = [&](size_t offset, double value) { std::memcpy(&block[offset], &value, 8); };
  size_t offset = 6;
  for (const double value : {690.0, 691.0, 380.0, 235.0, -0.5, 0.3, 0.001, -0.002, -0.1})
    put(offset += 12, value);
  const Lens lens = dk2::ReadLens(block).value_or(Lens());
  EXPECT_THAT((std::array{lens.fx, lens.cy, lens.k2, lens.p2, lens.k3}),
              ElementsAre(690, 235, 0.3, -0.002, -0.1));

  EXPECT_FALSE(dk2::ReadLens(ByteSpan(block).first(121)));
  put(66, NAN);
  EXPECT_FALSE(dk2::ReadLens(block));
  EXPECT_FALSE(dk2::ReadLens(Bytes(128, 0)));
}

}  // namespace
}  // namespace blinktrack::test
