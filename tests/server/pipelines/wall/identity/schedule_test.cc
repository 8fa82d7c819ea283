// Tests the blink schedules' codes and their validation.
#include "server/pipelines/wall/identity/schedule.h"

#include <gmock/gmock.h>

namespace blinktrack::test {
namespace {

TEST(Schedule, LightsPointerKInSlotKOfTheEightBitCounter) {
  const Schedule schedule = *Schedule::RoundRobin(6, 10, 0);
  EXPECT_EQ(schedule.LitIn(1), 0b000001);
  EXPECT_EQ(schedule.LitIn(16), 0b100000);
  EXPECT_EQ(schedule.LitIn(7), 0);
  EXPECT_EQ(schedule.LitIn(255), 0b010000);
  EXPECT_EQ(schedule.LitIn(257), 0b000001);
  EXPECT_EQ(Schedule::RoundRobin(6, 6, 0)->LitIn(0), 0b100000);
  EXPECT_EQ(Schedule::RoundRobin(6, 10, -3)->LitIn(0), 0b000100);  // 253 modulo 10.
}

TEST(Schedule, DarkensOneCodedSlotForEightPensAndPairsInOrderForMore) {
  EXPECT_EQ(Schedule::Coded(8, 0)->codes()[2], "11011111");
  EXPECT_EQ(Schedule::Coded(9, 0)->codes()[1], "01011111");
  EXPECT_EQ(Schedule::Coded(9, 0)->codes()[7], "10011111");
  EXPECT_EQ(Schedule::Coded(28, 0)->codes()[27], "11111100");
  EXPECT_THAT(MessageOf(Schedule::Coded(29, 0).status()), testing::HasSubstr("room for 28"));
}

TEST(Schedule, ListsThePensThatACounterStepHides) {
  EXPECT_THAT(Schedule::RoundRobin(6, 10, 0)->NeverSeen(107, 2), testing::ElementsAre(1, 3, 5));
  EXPECT_THAT(Schedule::RoundRobin(6, 9, 0)->NeverSeen(107, 2), testing::IsEmpty());
}

TEST(Schedule, RefusesCodesThatCannotBeToldApart) {
  const auto refusal = [](std::vector<std::string> codes) {
    return MessageOf(Schedule::FromCodes(std::move(codes), 0).status());
  };
  EXPECT_THAT(refusal({"01", "10", "01"}), testing::HasSubstr("cannot be told from code 1"));
  EXPECT_THAT(refusal({"11"}), testing::HasSubstr("reflection"));
  EXPECT_THAT(refusal({"00"}), testing::HasSubstr("never lit"));
  EXPECT_THAT(refusal({"01", "011"}), testing::HasSubstr("2 slots"));
}

TEST(Schedule, RefusesFreeRunningCodesThatAreRotationsOrRepeatsOfEachOther) {
  const auto refusal = [](std::vector<std::string> codes) {
    return MessageOf(Schedule::FreeRunning(std::move(codes), Seconds(0.03)).status());
  };
  EXPECT_THAT(refusal({"11100", "11010", "01110"}), testing::HasSubstr("from code 1"));
  EXPECT_THAT(refusal({"110", "101101"}), testing::HasSubstr("from code 1"));
  EXPECT_THAT(refusal({"111"}), testing::HasSubstr("always lit"));
  EXPECT_THAT(refusal({std::string(32, '1') + "0"}), testing::HasSubstr("up to 32"));
  EXPECT_EQ(refusal({"110", "1110", "1100"}), "");
}

TEST(Schedule, HasBuiltInCodesThatAreMostlyLitAndDifferInTwoSlotsAtEveryRotation) {
  const std::vector<std::string> codes = Schedule::BuiltInFreeRunning(8, Seconds(0.035))->codes();
  for (const std::string& code : codes) {
    EXPECT_EQ(std::ranges::count(code, '1'), 7);
    for (const std::string& other : codes) {
      for (size_t shift = 0; shift < 10 && &other != &code; ++shift) {
        int differences = 0;
        for (size_t slot = 0; slot < 10; ++slot)
          differences += code[slot] != other[(slot + shift) % 10] ? 1 : 0;
        EXPECT_GE(differences, 2) << code << " " << other;
      }
    }
  }
}

}  // namespace
}  // namespace blinktrack::test
