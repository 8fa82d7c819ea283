// Tests the VFX1's decoder on literal reports and on damaged streams.
#include "device-backends/drivers/vfx1/decoder.h"

#include <gmock/gmock.h>

#include <random>

#include "device-backends/drivers/vfx1/settings.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

Bytes HelmetBytes(std::array<int, 4> words, uint8_t checksum = 0x50) {
  Bytes bytes = {0x02, 0x08};
  for (const int word : words)
    bytes.insert(bytes.end(), {static_cast<uint8_t>(word >> 8), static_cast<uint8_t>(word)});
  for (const uint8_t byte : bytes) checksum ^= byte;
  bytes.push_back(checksum);
  return bytes;
}

class Vfx1Decoder : public testing::Test, public Observer {
 protected:
  Vfx1Decoder() { Restart({}); }

  void Restart(const Values& changes) {
    reports_.clear();
    decoder_ = vfx1::MakeDecoder();
    decoder_->Configure(Overlaid(vfx1::Settings().Defaults(), changes));
  }
  void Receive(double seconds, ByteSpan bytes) {
    decoder_->Decode({At(seconds), Channel::kSerial, bytes}, *this);
  }
  void OnTilt(const TiltReport& report) override { reports_.push_back(report); }

  std::vector<std::array<int, 4>> HelmetWords() {
    decoder_->Finish(*this);
    std::vector<std::array<int, 4>> words;
    for (const TiltReport& report : reports_) {
      const auto [sine, cosine] = report.compass.value_or(std::array{-1.0, -1.0});
      words.push_back({static_cast<int>(sine), static_cast<int>(cosine),
                       static_cast<int>(report.pitch), static_cast<int>(report.roll)});
    }
    return words;
  }

  std::unique_ptr<Decoder> decoder_;
  std::vector<TiltReport> reports_;
};

TEST_F(Vfx1Decoder, ReadsPitchFirstFromTheHelmetAndRollFirstFromThePuck) {
  Receive(1, BytesOf("****VFX1 Linkbox****\r\n"));
  Receive(1.1, Hex("02 08 01 23 04 56 02 00 01 F0 D9  04 06 00 01 02 10 01 E0 A0"));
  EXPECT_THAT(HelmetWords(), testing::ElementsAre(std::array{0x123, 0x456, 0x200, 0x1f0},
                                                  std::array{-1, -1, 0x1e0, 0x210}));
  EXPECT_EQ(reports_.at(1).part, 1);
  EXPECT_EQ(reports_.at(1).buttons, 1);
  EXPECT_EQ(decoder_->errors().at("skipped_bytes"), 0);
}

TEST_F(Vfx1Decoder, TakesSignedWordsAndInvertedButtons) {
  Restart({{"signed_words", true}, {"invert_buttons", true}});
  Receive(1, HelmetBytes({0xffff, 0x8000, 0x7fff, 0}));
  Receive(2, Hex("04 06 00 01 02 10 01 E0 A0"));
  EXPECT_EQ(HelmetWords().at(0), (std::array{-1, -32768, 32767, 0}));
  EXPECT_EQ(reports_.at(1).buttons, 0b110);
}

TEST_F(Vfx1Decoder, LocksOnToAChecksumThatTheFirmwareHasRecomputed) {
  for (int i = 0; i < 20; ++i) Receive(i / 60.0, HelmetBytes({1000 + i, 2000, 3000, 4000}, 0));
  EXPECT_GE(HelmetWords().size(), 16);
}

TEST_F(Vfx1Decoder, NeverTakesTheHeaderInASteadySensorsWordsForAReport) {
  const std::array words = {0x0700, 0x0208, 0x0a0d, 0x1113};
  const Bytes whole = HelmetBytes(words);
  for (size_t cut = 1; cut < whole.size(); ++cut) {
    Restart({});
    Receive(0, ByteSpan(whole).subspan(cut == 4 ? 3 : cut));
    for (int i = 1; i <= 10; ++i) {
      Bytes bytes = whole;
      if (i == 5) bytes[cut] ^= 0x40;
      Receive(i / 60.0, bytes);
    }
    EXPECT_EQ(HelmetWords(), std::vector(9, words)) << cut;
  }
}

TEST_F(Vfx1Decoder, LosesOnlyTheDamagedReportHoweverTheBytesAreSplit) {
  std::minstd_rand random(1);
  std::array words = {0x0210, 0x0420, 0x0800, 0x0200};
  std::vector<std::array<int, 4>> intact;
  double seconds = 0;
  for (int i = 0; i < 5000; ++i) {
    for (int& word : words) word += static_cast<int>(random() % 9) - 4;
    Bytes bytes = HelmetBytes(words);
    const auto place = bytes.begin() + 1 + static_cast<int>(random() % 9);
    if (i % 30 == 9) *place ^= 1 << random() % 8;
    if (i % 30 == 19) bytes.erase(place);
    if (i % 30 == 29) bytes.erase(place, bytes.end());
    if (i % 10 != 9) intact.push_back(words);
    const size_t split = random() % bytes.size();
    Receive(seconds += 0.016, ByteSpan(bytes).first(split));
    Receive(seconds += 0.0005, ByteSpan(bytes).subspan(split));
  }
  // An 8-bit check lets one damaged report in 256 through.
  const auto found = HelmetWords();
  const std::set<std::array<int, 4>> distinct(found.begin(), found.end());
  EXPECT_LE(
      std::ranges::count_if(intact, [&](const auto& each) { return !distinct.contains(each); }), 1);
  EXPECT_LE(found.size(), intact.size() + 3);
}

TEST_F(Vfx1Decoder, SpreadsABacklogOverTheTimeInWhichItWasMeasured) {
  Receive(10, HelmetBytes({1, 1, 1, 1}));
  Bytes backlog;
  for (int i = 0; i < 120; ++i)
    std::ranges::copy(HelmetBytes({1, 1, 1, 1}), std::back_inserter(backlog));
  Receive(15, backlog);  // The last three seconds of it overflowed.
  ASSERT_EQ(reports_.size(), 121);
  for (int i = 0; i <= 120; ++i)
    EXPECT_NEAR(ToSeconds(reports_[i].measured - At(10)), i / 60.0, 0.005);
}

TEST_F(Vfx1Decoder, ReadsBothFloatLayouts) {
  Restart({{"format", "float"}});
  Receive(1, BytesOf("12.5, -3, 4\r\nnan 1 2\r\nCP,0,10,-20,5\r\n"));
  ASSERT_EQ(reports_.size(), 2);
  EXPECT_EQ(reports_[0].heading_degrees, -12.5);
  EXPECT_EQ(std::tuple(reports_[1].part, reports_[1].pitch, reports_[1].roll, reports_[1].buttons),
            std::tuple(1, 10, -20, 5));

  Restart({{"float_layout", "binary"}, {"invert_yaw", true}});
  decoder_->Decode({At(0), Channel::kSent, BytesOf("FLOAT\r")}, *this);
  Receive(1, Hex("02 0c 0000803f 00000040 000040c0 21"));
  ASSERT_EQ(reports_.size(), 1);
  EXPECT_EQ(std::tuple(reports_[0].heading_degrees, reports_[0].pitch, reports_[0].roll),
            std::tuple(1, 2, -3));
}

}  // namespace
}  // namespace blinktrack::test
