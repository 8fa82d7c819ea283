#include <gmock/gmock.h>

#include "server/calibration/procedure.h"

namespace blinktrack::test {
namespace {

TEST(DistanceProcedure, TakesTheMedianAreaOfOneStillPenAtEachDistance) {
  const auto procedure = MakeDistanceProcedure({0, 2}).value();
  v1::SteerCalibrationRequest capture;
  capture.set_steer(v1::STEER_CAPTURE);
  for (const double area : {12.0, 50.0}) {
    ASSERT_TRUE(procedure->Steer(capture).ok());
    for (int frame = 0; frame < 100; ++frame) {
      v1::Sample sample;
      v1::Pointer& pen = *sample.mutable_pointers()->add_pointers();
      pen.set_observed(true);
      pen.set_velocity_x(frame < 40 ? 1 : 0);
      pen.set_area(frame < 40 || frame % 9 == 0 ? 200 : area);
      procedure->OnSample(sample);
    }
  }
  EXPECT_EQ(procedure->Content().value(), "distance,area\n0,12.00\n2,50.00\n");
}

}  // namespace
}  // namespace blinktrack::test
