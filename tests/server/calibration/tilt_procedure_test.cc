#include <gmock/gmock.h>

#include "server/calibration/procedure.h"
#include "server/hub/sample_messages.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

void ReportPitch(CalibrationProcedure& procedure, double raw, Time received) {
  v1::Sample sample;
  ToMessage(Header{.receive_time = received}, *sample.mutable_readings()->mutable_header());
  v1::Reading& reading = *sample.mutable_readings()->add_readings();
  reading.set_name("pitch");
  reading.set_unit("counts");
  reading.add_values(raw);
  procedure.OnSample(sample);
}

TEST(TiltProcedure, DoesNotCountABurstOfLateReportsAsAHold) {
  const std::unique_ptr<CalibrationProcedure> procedure = MakeTiltProcedure({}, {-20, 20}).value();
  v1::SteerCalibrationRequest capture;
  capture.set_steer(v1::STEER_CAPTURE);
  ASSERT_TRUE(procedure->Steer(capture).ok());
  for (int i = 0; i < 50; ++i) ReportPitch(*procedure, 500, At(100));
  for (int i = 1; i < 50; ++i) ReportPitch(*procedure, 440, At(100 + i / 60.0));
  v1::CalibrateResponse state;
  procedure->Describe(state);
  EXPECT_EQ(state.tilt().points(0).raw(), 440);
}

}  // namespace
}  // namespace blinktrack::test
