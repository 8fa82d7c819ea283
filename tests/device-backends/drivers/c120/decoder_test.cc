// Tests the C120's decoder with the packets of Mohaghegh's report, and with damaged streams.
#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "tests/device-backends/drivers/c120/frames.h"
#include "tests/support/c120_packets.h"

namespace blinktrack::test {
namespace {

using testing::ElementsAre;

Bytes Noise(size_t size, std::mt19937& random) {
  Bytes bytes(size);
  std::ranges::generate(bytes, std::ref(random));
  return bytes;
}

TEST(C120Decoder, ReadsTheSamplePacketsOfMohagheghsReport) {
  FrameLog log;
  log.Feed(Hex("3600f76b b7b3b603 3600526b 0000000c"));
  log.Feed(Hex("3600f36f b6b4b503 b7b3b603 3600566f 00000010"));
  EXPECT_THAT(log.frames, ElementsAre(DecodedFrame{0x6b, {{183, 435, 438}}},
                                      DecodedFrame{0x6f, {{182, 436, 437}, {183, 435, 438}}}));
}

TEST(C120Decoder, ReadsAnEmptyFrameFromAnyCameraId) {
  FrameLog log;
  for (int id = 0; id < 256; ++id) log.Feed(C120Packet(255 - id, {}, id));
  ASSERT_EQ(log.frames.size(), 256);
  EXPECT_EQ(log.frames.back(), DecodedFrame{0});
  EXPECT_EQ(log.decoder->errors()["skipped_bytes"], 0);
}

TEST(C120Decoder, IsRightUnderEitherOrderOfTheHighBits) {
  for (const HighBits order : {HighBits::kStartFirst, HighBits::kEndFirst}) {
    for (int first = 0; first < 1024; first += 17) {
      for (int last = first; last < 1024; last += 29) {
        FrameLog log;
        log.Feed(C120Packet(1, {{1023 - first, first, last}}, 0x36, order));
        ASSERT_THAT(log.frames, ElementsAre(DecodedFrame{1, {{1023 - first, first, last}}}));
      }
    }
  }
}

TEST(C120Decoder, GivesTheSameFramesHoweverTheBytesAreSplit) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    std::mt19937 random(seed);
    const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
    Bytes stream = Noise(below(900), random);
    std::vector<DecodedFrame> expected;
    for (uint32_t counter = 0; counter < 40; ++counter) {
      std::vector<blinktrack::Run> runs;
      DecodedFrame frame = {counter};
      for (int row = 12 + below(200); row < 300; row += 1 + below(60)) {
        const int first = below(1000);
        runs.push_back({row, first, first + below(24)});
        frame.runs.push_back({row, first, runs.back().last});
      }
      Bytes packet = C120Packet(static_cast<int>(counter), runs, static_cast<int>(seed));
      if (below(8) == 0) {
        packet.resize(below(static_cast<int>(packet.size()) - 4));
      } else {
        expected.push_back(frame);
      }
      stream.insert(stream.end(), packet.begin(), packet.end());
    }
    for (const int max_read : {1, 7, 64, 100000}) {
      FrameLog log;
      for (ByteSpan rest = stream; !rest.empty();) {
        const size_t size = std::min<size_t>(rest.size(), 1 + below(max_read));
        log.Feed(rest.first(size));
        rest = rest.subspan(size);
      }
      ASSERT_EQ(log.frames, expected) << "seed " << seed << ", reads up to " << max_read;
    }
  }
}

TEST(C120Decoder, LosesOnlyThePacketWithAWrongLengthWord) {
  for (const uint32_t wrong : {0U, 8U, 13U, 16U, 28U, 4000U, 0xffffffffU}) {
    FrameLog log;
    for (int counter = 1; counter <= 4; ++counter) {
      Bytes packet = C120Packet(counter, {{100, 200, 203}});
      if (counter == 2 || counter == 3) {
        for (int i = 0; i < 4; ++i) packet[15 - i] = wrong >> 8 * i;
      }
      log.Feed(packet);
    }
    EXPECT_THAT(log.Counters(), ElementsAre(1, 4)) << wrong;
    EXPECT_EQ(log.decoder->errors()["damaged_packets"], 2) << wrong;
  }
}

TEST(C120Decoder, CountsADamagedPacketAtTheEnd) {
  FrameLog log;
  log.Feed(Hex("3600f76b b7b3b603 3600526b 000000ff"));
  log.decoder->Finish(log);
  EXPECT_EQ(log.decoder->errors()["damaged_packets"], 1);
}

TEST(C120Decoder, SkipsMegabytesOfLeftoverGreyscale) {
  std::mt19937 random(1);
  FrameLog log;
  for (int read = 0; read < 200; ++read) log.Feed(Noise(16384, random));
  log.Feed(C120Packet(9, {{100, 200, 203}}));
  EXPECT_THAT(log.Counters(), ElementsAre(9));
  EXPECT_EQ(log.decoder->errors()["skipped_bytes"], 200 * 16384);
}

TEST(C120Decoder, IsNotMisledBySegmentsThatLookLikeHeaders) {
  FrameLog log;
  // The first segment is 36 00 9c 00, which passes the header check. The second ends in 36 00.
  log.Feed(C120Packet(5, {{0x36, 0x00, 0x9c}, {0x40, 0x30, 0x36}}));
  EXPECT_THAT(log.frames, ElementsAre(DecodedFrame{5, {{0x36, 0, 0x9c}, {0x40, 0x30, 0x36}}}));
}

TEST(C120Decoder, KeepsAndCountsAFrameWhoseTrailerCheckDiffers) {
  FrameLog log;
  log.Feed(Hex("3600f76b b7b3b603 3600996b 0000000c"));
  EXPECT_THAT(log.Counters(), ElementsAre(0x6b));
  EXPECT_EQ(log.decoder->errors()["trailer_mismatches"], 1);
}

TEST(C120Decoder, DropsAReversedRunAndSortsTheRest) {
  FrameLog log;
  log.Feed(C120Packet(1, {{50, 90, 95}, {40, 99, 90}, {30, 90, 95}}));
  EXPECT_THAT(log.frames, ElementsAre(DecodedFrame{1, {{30, 90, 95}, {50, 90, 95}}}));
  EXPECT_EQ(log.decoder->errors()["reversed_runs"], 1);
}

TEST(C120Decoder, DropsTheFramesAboveTheWantedRate) {
  FrameLog three({{"frame_rate", 3}});  // The camera runs at 8.
  FrameLog hundred({{"frame_rate", 100}});
  for (int counter = 0; counter < 240; ++counter) {
    three.Feed(C120Packet(counter, {}));
    hundred.Feed(C120Packet(counter, {}));
  }
  EXPECT_EQ(three.frames.size(), 240 / 8 * 3);
  EXPECT_EQ(hundred.frames.size(), 200);
}

TEST(C120Decoder, FillsInEmptyFramesOnlyWhenAsked) {
  FrameLog plain;
  FrameLog filling({{"fill_empty_frames", true}});
  for (const int counter : {254, 1, 100}) {
    plain.Feed(C120Packet(counter, {{100, 200, 203}}));
    filling.Feed(C120Packet(counter, {{100, 200, 203}}));
  }
  EXPECT_THAT(plain.Counters(), ElementsAre(254, 1, 100));
  EXPECT_THAT(filling.Counters(), ElementsAre(254, 255, 0, 1, 100));
}

}  // namespace
}  // namespace blinktrack::test
