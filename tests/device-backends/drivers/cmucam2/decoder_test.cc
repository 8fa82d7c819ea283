// Tests the CMUcam2's decoder on literal packets and on noise.
#include "device-backends/drivers/cmucam2/decoder.h"

#include <gmock/gmock.h>

#include <random>

#include "device-backends/drivers/cmucam2/commands.h"
#include "device-backends/drivers/cmucam2/settings.h"
#include "tests/device-backends/drivers/cmucam2/decoded_output.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

using testing::ElementsAre;

std::string Binary(const std::string& hex) { return std::string(TextOf(Hex(hex))); }

class Cmucam2Decoder : public testing::Test, public Observer {
 protected:
  Cmucam2Decoder() { Restart(); }

  void Restart(const Values& changes = {}) {
    seen_ = {};
    decoder_ = cmucam2::MakeDecoder();
    decoder_->Configure(Overlaid(cmucam2::Settings().Defaults(), changes));
  }
  void Send(std::initializer_list<std::string> commands) {
    for (const std::string& command : commands)
      decoder_->Decode({At(1), Channel::kSent, BytesOf(command + "\r")}, *this);
  }
  void Receive(std::string_view bytes, double seconds = 1) {
    decoder_->Decode({At(seconds), Channel::kSerial, BytesOf(bytes)}, *this);
  }

  void OnSpot(const SpotFrame& frame) override { seen_.frames.push_back(frame); }
  void OnSnapshot(const Snapshot& snapshot) override { seen_.Keep(snapshot); }
  void OnMeasurements(const Measurements& measurements) override { seen_.Keep(measurements); }

  std::unique_ptr<Decoder> decoder_;
  DecodedOutput seen_;
};

TEST_F(Cmucam2Decoder, CountsATargetsPixelsFromZero) {
  Receive("ACK\rT 50 100 38 82 53 128 35 98\r");
  const SpotFrame::Spot spot = seen_.LastSpot();
  EXPECT_EQ(std::tuple(spot.x, spot.y, spot.area, spot.confidence),
            std::tuple(49, 99, 280, 98 / 255.0));
  const Rectangle box = spot.box.value_or(Rectangle());
  EXPECT_EQ((std::array{box.left, box.top, box.right, box.bottom}),
            (std::array{37.0, 81.0, 52.0, 127.0}));
  EXPECT_EQ(std::pair(seen_.frames[0].width, seen_.frames[0].height), std::pair(87, 143));
}

TEST_F(Cmucam2Decoder, TellsATinyTargetFromNone) {
  Receive("T 0 0 0 0 0 0 0 0\rT 0\rT 1 1 1 1 1 1 0 255\r");
  ASSERT_EQ(seen_.frames.size(), 3);
  EXPECT_FALSE(seen_.frames[0].spot || seen_.frames[1].spot);
  EXPECT_EQ(std::pair(seen_.LastSpot().x, seen_.LastSpot().area), std::pair(0.0, 1.0));
}

TEST_F(Cmucam2Decoder, TakesABoxOfZerosForNoTarget) {
  Receive("T 40 60 0 0 0 0 0 0\r");
  EXPECT_FALSE(seen_.frames.at(0).spot);
}

TEST_F(Cmucam2Decoder, ReadsACmucam3sWholeCountAndPlacesInItsWindow) {
  Send({"GW"});
  Receive("ACK\r0 0 88 144\r:");
  Send({"VW 20 10 88 144", "TC"});
  Receive("ACK\rT 5 6 0 1 9 10 100 255\r");
  const SpotFrame::Spot spot = seen_.LastSpot();
  EXPECT_EQ(std::tuple(spot.x, spot.y, spot.area, spot.box.value_or(Rectangle()).left),
            std::tuple(25, 16, 100, 20));
  Receive("T 0 0 0 0 0 0 0 0\r");
  EXPECT_FALSE(seen_.frames.back().spot);
}

TEST(Cmucam3, IsSentTheFarEdgesPlusOneAndNeverABareWindow) {
  cmucam2::Modes modes;
  modes.NoteWindow({0, 0, 88, 144});
  const Values full = cmucam2::Settings().Defaults();
  const auto part =
      cmucam2::WindowCommand(Overlaid(full, {{"window_left", 20}, {"window_right", 49}}), modes);
  EXPECT_EQ(part->ToString(), "VW 20 0 50 144");
  modes.Apply(*part);
  EXPECT_EQ(modes.window().width(), 30);
  EXPECT_EQ(cmucam2::WindowCommand(full, modes)->ToString(), "VW 0 0 88 144");
}

TEST_F(Cmucam2Decoder, FollowsMasksCountsServosAndTheReportedWindow) {
  Send({"HR 1", "GW"});
  Receive("ACK\r1 1 175 254\r:");
  Send({"OM 0 3", "OM 4 1", "SM 8", "TC"});
  Receive("ACK\rT 23 45 44 1 130\r");
  EXPECT_EQ(std::tuple(seen_.LastSpot().x, seen_.LastSpot().y, seen_.LastSpot().area),
            std::tuple(22, 44, 300));
  EXPECT_EQ(seen_.frames.at(0).width, 175);
  EXPECT_THAT(seen_.readings, ElementsAre(testing::Pair("tilt", ElementsAre(130))));
}

TEST_F(Cmucam2Decoder, ReadsARawPacketThatPausesAfterItsFirstByte) {
  Receive("ACK\r\xff");
  Receive("T" + Binary("0d 3a 01 02 20 40 05 fe"), 1.063);
  EXPECT_EQ(std::pair(seen_.LastSpot().x, seen_.LastSpot().y), std::pair(12.0, 57.0));
  EXPECT_EQ(seen_.frames.at(0).timing.arrival, At(1.063));
}

TEST_F(Cmucam2Decoder, TurnsDifferencedCellsIntoPixels) {
  Send({"VW 1 1 80 128", "FD 10"});
  Receive("T 2 8 2 8 2 8 0 255\r");
  EXPECT_EQ(std::tuple(seen_.LastSpot().x, seen_.LastSpot().y, seen_.LastSpot().area),
            std::tuple(14.5, 119.5, 160));
}

TEST_F(Cmucam2Decoder, ReadsMeansAndHistograms) {
  Receive("S 89 90 67 5 6 3\rH 4 1 1 2 3 4 5 6 7\r");
  EXPECT_THAT(seen_.readings["blue_mean"], ElementsAre(67));
  EXPECT_THAT(seen_.readings["red_deviation"], ElementsAre(5));
  EXPECT_THAT(seen_.readings["histogram"], ElementsAre(1, 2, 3, 4, 5, 6, 7));
  EXPECT_THAT(seen_.readings["histogram_total"], ElementsAre(260));
}

TEST_F(Cmucam2Decoder, ReadsAFrameWhereverItsRowMarksAreAndWhateverItsSize) {
  for (const char* hex : {"01 02 03 1011 02 1213 02 1415 02 03",
                          "01 02 03 02 1011 02 1213 02 1415 03", "01 02 03 101112131415 02 03"}) {
    Restart();
    Receive(Binary(hex) + ":");
    ASSERT_EQ(seen_.pictures.size(), 1) << hex;
    EXPECT_EQ(HexOf(seen_.pictures[0].pixels), "10 11 12 13 14 15");
  }
  Send({"CR 18 32", "SF"});
  Receive(Binary("01 01 01 3a3a3a 02 03"));
  EXPECT_EQ(seen_.pictures.back().format, PixelFormat::kCrYCb);
}

TEST_F(Cmucam2Decoder, KeepsAFrameThatHasLostAByte) {
  Receive(Binary("01 03 04 101010 02 2020 02 303030 02 404040 02 03"));
  EXPECT_EQ(HexOf(seen_.pictures.at(0).pixels), "10 10 10 20 20 10 30 30 30 40 40 40");
  EXPECT_EQ(decoder_->errors().at("damaged_rows"), 1);
}

TEST_F(Cmucam2Decoder, ReadsEveryLineMode) {
  const std::string target = "T 5 1 5 1 5 1 0 255\r";
  Send({"LM 0 1", "TC"});
  Receive(Binary("aa 09 01 41 80 aa aa") + target);
  EXPECT_EQ(HexOf(seen_.pictures.at(0).pixels), "00 ff 00 00 00 00 00 ff ff");
  Send({"LM 0 2", "TC"});
  Receive(Binary("fe 02 05040603fd 0000000000 fd") + target);
  EXPECT_THAT(seen_.readings["row_x"], ElementsAre(4, -1));
  EXPECT_THAT(seen_.readings["row_confidence"], ElementsAre(253, 0));
  Send({"LM 1 1", "GM"});
  Receive(Binary("fe 02 101112 202122 fd") + "S 1 2 3 4 5 6\r");
  EXPECT_THAT(seen_.readings["row_blue_mean"], ElementsAre(0x12, 0x22));
  Send({"LM 1 2", "GM"});
  Receive(Binary("fe 303132010203 fd") + "S 1 2 3 4 5 6\r");
  EXPECT_THAT(seen_.readings["row_green_deviation"], ElementsAre(2));
  Send({"LM 2 2", "FD 10"});
  Receive(Binary("fc 08 08") + std::string(64, 'T') + Binary("fd") + target);
  EXPECT_EQ(std::pair(seen_.pictures.back().content, seen_.pictures.back().pixels),
            std::pair(std::string("deltas"), Bytes(64, 'T')));
  EXPECT_EQ(seen_.frames.size(), 3);
}

TEST_F(Cmucam2Decoder, LosesOnlyTheDamagedPacketHoweverTheBytesAreSplit) {
  std::minstd_rand random(2);
  for (const bool raw : {false, true}) {
    Restart();
    Send({"LM 0 1", "TC"});
    std::string stream;
    std::vector<double> intact;
    for (int x = 2; x < 250; ++x) {
      const std::string fields =
          raw ? "\xffT" + std::string(1, static_cast<char>(x)) + Binary("0d0102033a0506")
              : fmt::format("T {} 13 1 2 3 58 5 6\r", x);
      std::string bitmap = Binary("aa 10 02 54 20 0d ff aa aa");
      if (x % 7 == 0) bitmap.erase(1 + random() % 8, 1);
      stream += bitmap + (x % 5 == 0 ? fields.substr(0, 1 + random() % 2) : fields);
      if (x % 5 != 0) intact.push_back(x - 1);
    }
    for (size_t at = 0, size = 0; at < stream.size(); at += size)
      Receive(stream.substr(at, size = 1 + random() % 40));
    decoder_->Finish(*this);
    std::vector<double> found;
    found.reserve(seen_.frames.size());
    for (const SpotFrame& frame : seen_.frames)
      found.push_back(frame.spot.value_or(SpotFrame::Spot()).x);
    // A raw packet has no checksum, so a truncated one absorbs the bytes after it.
    EXPECT_THAT(found, testing::IsSupersetOf(intact));
    EXPECT_TRUE(raw || found == intact);
  }
}

TEST_F(Cmucam2Decoder, RecoversAfterNoiseInAnyMode) {
  std::minstd_rand random(3);
  const std::array<std::string, 12> names = {"OM", "LM", "SM", "HC", "DS", "VW",
                                             "GM", "FD", "SF", "GW", "CR", "HD"};
  for (int round = 0; round < 300; ++round) {
    std::string command = names.at(random() % names.size());
    for (size_t count = random() % 5; count > 0; --count)
      command += fmt::format(" {}", random() % (random() % 2 == 0 ? 7 : 256));
    Send({command});
    std::string noise(random() % 600, ' ');
    for (char& byte : noise)
      byte = random() % 3 == 0 ? static_cast<char>(random())
                               : "\1\2\3\xaa\xfc\xfd\xfe\xffTSH 0\r\x08"[random() % 15];
    Receive(noise);
  }
  Send({"RS", "TC"});
  Receive("T 9 9 9 9 9 9 1 255\r");
  EXPECT_EQ(seen_.LastSpot().x, 8);
}

}  // namespace
}  // namespace blinktrack::test
