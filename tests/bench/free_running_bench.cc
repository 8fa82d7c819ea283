// How soon and how surely free-running pens are named, by the camera's rate and the number of pens.
// The results are the counters, and do not depend on the machine.
#include <benchmark/benchmark.h>

#include "device-backends/core/free_running_codes.h"
#include "tests/support/free_running_trial.h"

namespace blinktrack::test {
namespace {

void FreeRunningPens(benchmark::State& state) {
  const Schedule schedule = Schedule::BuiltInFreeRunning(static_cast<int>(state.range(1)),
                                                         Seconds(kFreeRunningSlotMs / 1000.0))
                                .value();
  const FreeRunningTrial trial = {
      .lights = schedule.codes(), .rate_hz = static_cast<double>(state.range(0)), .seconds = 300};
  FreeRunningTrial::Score score;
  for ([[maybe_unused]] auto _ : state) score = trial.Run(schedule);
  state.counters["median_s"] = score.NamingQuantile(0.5);
  state.counters["p95_s"] = score.NamingQuantile(0.95);
  state.counters["found_%"] = 100.0 * score.found / score.owed;
  state.counters["misnamed_%"] = 100.0 * score.misnamed / score.observed;
}

BENCHMARK(FreeRunningPens)
    ->ArgsProduct({{30, 60, 120}, {2, 4, 8}})
    ->ArgNames({"hz", "pens"})
    ->Iterations(1)
    ->Repetitions(1)
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace blinktrack::test
