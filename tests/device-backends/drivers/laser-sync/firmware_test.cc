// Runs the real firmware images of the base station and the pen in simavr.

#include <gmock/gmock.h>

#include <random>

#include "device-backends/drivers/laser-sync/settings.h"
#include "tests/support/avr/chip.h"

namespace blinktrack::test {
namespace {

constexpr double kFrameS = 1.0 / 120;
constexpr int kSyncPin = 2;
constexpr int kRadioOutPin = 3;
constexpr int kRadioInPin = 2;
constexpr int kPenButtonPin = 3;
constexpr uint16_t kPenLaser = 1 << 4;

// Edge n is the base's nth, which has the count n.
double EdgeS(int edge) { return 0.05 + edge * kFrameS; }
int LasersOf(uint16_t pins) { return pins >> 4 & 0xff; }

Value::List CodesOf(int pens, int slots, char rare) {
  Value::List codes;
  for (int pen = 0; pen < pens; ++pen) {
    std::string code(slots, rare == '1' ? '0' : '1');
    code[pen % slots] = rare;
    codes.emplace_back(code);
  }
  return codes;
}

class Firmware : public testing::Test {
 protected:
  void Set(const Values& changes) {
    settings_ = Overlaid(settings_, changes);
    if (changes.contains("codes")) {
      for (const laser_sync::Message& message : laser_sync::CodeMessagesFor(settings_))
        Send(message);
    }
    Send(laser_sync::OrdersFor(settings_).Write());
  }

  void RunTo(int last_edge) {
    for (; edge_ <= last_edge; ++edge_) {
      base_.RunUntil(EdgeS(edge_));
      if (host_ && edge_ % 24 == 0) Set({});
      for (int pulse = 0; sync_ && pulse < pulses_; ++pulse) {
        base_.Drive(kSyncPin, true);
        base_.RunUntil(base_.now_s() + 30e-6);
        base_.Drive(kSyncPin, false);
        base_.RunUntil(base_.now_s() + 30e-6);
      }
    }
    base_.RunUntil(EdgeS(edge_));
  }

  // Runs a pen on the base station's radio output so far, with a fifth of the bytes lost.
  Trace PenTrace(int id, double clock_error, double radio_off_from_s = HUGE_VAL,
                 double released_from_s = HUGE_VAL) {
    Chip pen("pen", clock_error);
    for (int bit = 0; bit < 6; ++bit) pen.Drive(14 + bit, ((id - 1) >> bit & 1) == 0);
    std::mt19937 random(id);
    double byte_ends_s = 0;
    bool lost = false;
    for (const auto& [time_s, pins] : base_.outputs.changes) {
      const bool high = (pins >> kRadioOutPin & 1) != 0;
      if (!high && time_s > byte_ends_s) {
        byte_ends_s = time_s + 9.5 / 4800;
        lost = random() % 5 == 0 || time_s > radio_off_from_s;
      }
      pen.RunUntil(time_s);
      pen.Drive(kRadioInPin, high || lost);
      pen.Drive(kPenButtonPin, time_s > released_from_s);
    }
    pen.RunUntil(base_.now_s());
    return pen.outputs;
  }

  void Send(const laser_sync::Message& message) { base_.Send({message.bytes, message.size()}); }
  int LasersEver(int first_edge, int last_edge) const {
    return LasersOf(base_.outputs.Ever(EdgeS(first_edge), EdgeS(last_edge)));
  }

  void SetUp() override { base_.RunUntil(0.01); }

  Chip base_{"base"};
  Values settings_ = laser_sync::Settings().Defaults();
  int edge_ = 1;
  int pulses_ = 1;
  bool sync_ = true;
  bool host_ = true;
};

TEST_F(Firmware, LightsEachSlotsLasersWithin20UsOverThreeCounterWraps) {
  pulses_ = 2;  // The second is ringing.
  Set({{"codes", CodesOf(8, 10, '1')}});
  RunTo(800);
  double slowest_s = 0;
  for (const auto& [time_s, pins] : base_.outputs.changes) {
    if (time_s > EdgeS(5) && LasersOf(pins ^ base_.outputs.At(time_s - 1e-7)) != 0)
      slowest_s = std::max(slowest_s, std::fmod(time_s - EdgeS(0), kFrameS));
  }
  RecordProperty("slowest_us", std::to_string(1e6 * slowest_s));
  for (int edge = 5; edge <= 800; ++edge) {
    const int slot = edge % 256 % 10;
    const int due = slot < 8 ? 1 << slot : 0;
    ASSERT_EQ(LasersOf(base_.outputs.Ever(EdgeS(edge) + 20e-6, EdgeS(edge + 1))), due) << edge;
    ASSERT_EQ(LasersOf(base_.outputs.Always(EdgeS(edge) + 20e-6, EdgeS(edge + 1))), due) << edge;
  }
}

TEST_F(Firmware, FillsOnlyBetweenTheLastRowAndTheNextExposure) {
  Set({{"codes", CodesOf(3, 8, '1')},
       {"fill", true},
       {"exposure", 1000},
       {"guard", 50},
       {"disabled_pens", Value::List{2}}});
  RunTo(100);
  for (int edge = 5; edge <= 100; ++edge) {
    const double closed_s = EdgeS(edge) + 0.001 + kFrameS / 2;
    ASSERT_EQ(LasersOf(base_.outputs.Ever(EdgeS(edge) + 20e-6, closed_s)), (1 << edge % 8) & 0b101)
        << edge;
    ASSERT_EQ(LasersOf(base_.outputs.Always(closed_s + 600e-6, EdgeS(edge + 1) - 200e-6)), 0b101)
        << edge;
  }
}

TEST_F(Firmware, IsDarkAtResetAndSoonAfterLosingTheSyncOrTheHost) {
  host_ = false;
  RunTo(30);
  EXPECT_EQ(LasersOf(base_.outputs.Ever(0, EdgeS(30))), 0);
  host_ = true;
  Set({{"codes", CodesOf(8, 8, '0')}});
  RunTo(60);
  EXPECT_EQ(LasersEver(55, 60), 0xff);
  sync_ = false;
  RunTo(120);
  EXPECT_EQ(LasersEver(92, 120), 0);
  sync_ = true;
  RunTo(144);
  host_ = false;
  RunTo(300);
  EXPECT_EQ(LasersEver(240, 250), 0xff);
  EXPECT_EQ(LasersEver(267, 300), 0);
}

TEST_F(Firmware, KeepsAPenWithAPoorClockAndRadioDarkInEveryDarkExposure) {
  Set({{"codes", CodesOf(12, 8, '0')}});
  RunTo(900);
  for (const auto& [id, clock_error] : {std::pair(3, 1.005), {10, 0.995}}) {
    const Trace pen = PenTrace(id, clock_error);
    int due = 0;
    int lit = 0;
    for (int edge = 1; edge <= 900; ++edge) {
      if (edge % 8 == (id - 1) % 8) {
        ASSERT_EQ(pen.Ever(EdgeS(edge), EdgeS(edge + 1)) & kPenLaser, 0) << id << " at " << edge;
      } else if (edge > 500) {
        ++due;
        lit +=
            (pen.Always(EdgeS(edge) + 600e-6, EdgeS(edge + 1) - 800e-6) & kPenLaser) != 0 ? 1 : 0;
      }
    }
    EXPECT_EQ(lit, due) << id;
  }
}

TEST_F(Firmware, LetsTheHostChangeAPensCodeAndDisableIt) {
  Set({{"codes", CodesOf(2, 8, '0')}});
  RunTo(200);
  Set({{"codes", CodesOf(2, 5, '1')}, {"fill", true}, {"exposure", 2000}, {"guard", 0}});
  RunTo(500);
  Set({{"disabled_pens", Value::List{2}}});
  RunTo(700);
  const Trace pen = PenTrace(2, 1.005);
  EXPECT_NE(pen.Ever(EdgeS(180), EdgeS(200)) & kPenLaser, 0);
  for (int edge = 400; edge < 500; ++edge) {
    ASSERT_EQ(pen.Ever(EdgeS(edge), EdgeS(edge) + 0.002) & kPenLaser,
              edge % 256 % 5 == 1 ? kPenLaser : 0)
        << edge;
    ASSERT_NE(pen.At(EdgeS(edge) + 0.005) & kPenLaser, 0) << edge;
  }
  EXPECT_EQ(pen.Ever(EdgeS(620), EdgeS(700)) & kPenLaser, 0);
}

TEST_F(Firmware, DarkensAPenThatIsReleasedOrLosesTheRadioOrTheHost) {
  Set({{"codes", CodesOf(2, 8, '0')}});
  RunTo(360);
  host_ = false;
  RunTo(640);
  const auto last_lit_s = [](const Trace& pen) {
    double time_s = 0;
    for (size_t i = 1; i < pen.changes.size(); ++i) {
      if ((pen.changes[i - 1].pins & kPenLaser) != 0) time_s = pen.changes[i].time_s;
    }
    return (pen.changes.back().pins & kPenLaser) != 0 ? HUGE_VAL : time_s;
  };
  EXPECT_NEAR(last_lit_s(PenTrace(1, 1, HUGE_VAL, 2)), 2, 0.02);
  EXPECT_THAT(last_lit_s(PenTrace(1, 1, 2)), testing::AllOf(testing::Gt(2), testing::Lt(3.01)));
  EXPECT_THAT(last_lit_s(PenTrace(1, 1)) - EdgeS(360),
              testing::AllOf(testing::Gt(1), testing::Lt(2)));
}

constexpr uint16_t kTriggerOut = 1 << 12;

std::vector<double> EdgesOf(const Trace& trace, uint16_t pin, bool rising) {
  std::vector<double> edges_s;
  for (size_t i = 1; i < trace.changes.size(); ++i) {
    const auto [time_s, pins] = trace.changes[i];
    if (((pins ^ trace.changes[i - 1].pins) & pin) != 0 && ((pins & pin) != 0) == rising)
      edges_s.push_back(time_s);
  }
  return edges_s;
}

TEST_F(Firmware, AsTheClockTriggersTheCamerasInStepWithWiredAndWirelessPens) {
  Set({{"codes", CodesOf(8, 8, '0')}, {"trigger_rate", 100}, {"trigger_width", 1000}});
  for (int i = 1; i <= 10; ++i) {
    Set({});
    Send(laser_sync::TriggerFor(settings_).Write());
    base_.RunUntil(0.2 * i);
  }
  const std::vector<double> starts_s = EdgesOf(base_.outputs, kTriggerOut, true);
  const std::vector<double> ends_s = EdgesOf(base_.outputs, kTriggerOut, false);
  const Trace pen = PenTrace(3, 1.003);
  ASSERT_GT(starts_s.size(), 190);
  // The first pulse has the count 1.
  for (size_t count = 150; count < 190; ++count) {
    const double start_s = starts_s[count - 1];
    EXPECT_NEAR(starts_s[count] - start_s, 0.01, 20e-6);
    EXPECT_NEAR(ends_s[count - 1] - start_s, 0.001, 20e-6);
    EXPECT_EQ(LasersOf(base_.outputs.At(start_s)), 0xff & ~(1 << count % 8));
    EXPECT_EQ((pen.At(start_s + 0.005) & kPenLaser) != 0, count % 8 != 2) << count;
  }
  base_.RunUntil(3.2);
  EXPECT_EQ(base_.outputs.Ever(2.9, 3.2) & (kTriggerOut | 0xff0), 0);
}

TEST(StandalonePenFirmware, RepeatsItsJumpersCodeFromEachPressAndIsOtherwiseDark) {
  Chip pen("standalone_pen");
  for (int bit = 0; bit < 3; ++bit) pen.Drive(14 + bit, bit == 1);  // 1 + 1 + 4.
  for (const auto& [until_s, released] :
       {std::pair(0.1, true), {0.82, false}, {0.9, true}, {1.3, false}}) {
    pen.Drive(kPenButtonPin, released);
    pen.RunUntil(until_s);
  }
  const auto code_from = [&](double start_s) {
    std::string code;
    for (int slot = 0; slot < 10; ++slot)
      code += (pen.outputs.At(start_s + 0.035 * (slot + 0.5)) & kPenLaser) != 0 ? '1' : '0';
    return code;
  };
  for (const double start_s : {0.1, 0.45, 0.9})
    EXPECT_EQ(code_from(start_s), "1111001110") << start_s;
  EXPECT_EQ((pen.outputs.Ever(0, 0.1) | pen.outputs.Ever(0.8201, 0.9)) & kPenLaser, 0);
}

}  // namespace
}  // namespace blinktrack::test
