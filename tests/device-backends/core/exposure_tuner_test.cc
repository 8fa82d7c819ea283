// Tests ExposureTuner against a simulated camera under flickering light.
#include "device-backends/core/exposure_tuner.h"

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "device-backends/core/wire.h"

namespace blinktrack::test {
namespace {

// A 30 Hz camera with a gamma of 2.2 that films a white display, with a window in its top rows.
struct SimulatedCamera {
  double light = 1;  // At 1, white is just clipped at 10 ms and no gain.
  double flicker_hz = 100;
  int window_rows = 0;
  std::vector<Rectangle> masks;

  std::pair<ExposureTuner::Exposure, ExposureTuner::Result> Tune(int gain = 60) const {
    ExposureTuner tuner({{1, 0}, 5000, 100e-6, 1.0 / 30}, {333, gain}, false, masks);
    Bytes pixels(size_t{8} * 60);
    // The camera applies a trial three frames late.
    std::vector trials(3, tuner.trial());
    for (int frame = 0; frame < 1000 && !tuner.result(); ++frame) {
      trials.push_back(tuner.trial());
      for (int y = 0; y < 60; ++y)
        std::fill_n(&pixels[size_t{8} * y], 8, LevelOf(trials[frame], frame, y));
      tuner.OnFrame({pixels.data(), 8, 60, 8});
    }
    return {tuner.trial(), tuner.result().value_or(ExposureTuner::Result())};
  }

  int LevelOf(ExposureTuner::Exposure exposure, int frame, int y) const {
    const double start = frame / 30.0 + y * 0.0005;
    const double seconds = exposure.time * 100e-6;
    const double omega = 2 * std::numbers::pi * flicker_hz;
    const double flicker =
        0.3 * (std::cos(omega * start) - std::cos(omega * (start + seconds))) / omega;
    const double linear = light * (1 + exposure.gain / 20.0) * (seconds + flicker) / 0.01;
    return y < window_rows ? 255 : static_cast<int>(255 * std::pow(std::min(1.0, linear), 1 / 2.2));
  }
};

TEST(ExposureTuner, KeepsAWholePeriodOfTheFlickerAndLowersTheGain) {
  for (const auto& [flicker_hz, time] : {std::pair(100.0, 100), {119.5, 83}, {120.0, 83}}) {
    const auto [exposure, result] = SimulatedCamera{0.3, flicker_hz}.Tune();
    EXPECT_EQ(exposure.time, time) << flicker_hz;
    EXPECT_THAT(result.white, testing::AllOf(testing::Ge(160), testing::Le(208)));
    EXPECT_LT(result.flicker, 0.005);
    EXPECT_TRUE(result.dark_enough);
  }
}

TEST(ExposureTuner, TakesTwoPeriodsInADimRoom) {
  EXPECT_EQ(SimulatedCamera{0.08}.Tune(0).first.time, 200);
}

TEST(ExposureTuner, GoesBelowOnePeriodOnlyAtMinimumGainAndReportsTheFlicker) {
  const auto [exposure, result] = SimulatedCamera{8}.Tune();
  EXPECT_EQ(exposure.gain, 0);
  EXPECT_THAT(result.white, testing::AllOf(testing::Ge(160), testing::Le(208)));
  EXPECT_GT(result.flicker, 0.05);
}

TEST(ExposureTuner, FailsOnABrightWindowUnlessItIsMasked) {
  EXPECT_FALSE((SimulatedCamera{.light = 0.3, .window_rows = 6}.Tune().second.dark_enough));
  EXPECT_EQ((SimulatedCamera{0.3, 100, 6, {{0, 0, 8, 6}}}.Tune().first.time), 100);
}

}  // namespace
}  // namespace blinktrack::test
