// Chooses the procedure that a request asks for, and the samples that it needs.
#pragma once

#include "server/calibration/procedure.h"
#include "server/calibration/subject.h"

namespace blinktrack {

struct CalibrationPlan {
  v1::Procedure kind = v1::PROCEDURE_UNSPECIFIED;
  SampleKind input = SampleKind::kBlobs;
  std::vector<std::string> sources;
  std::unique_ptr<CalibrationProcedure> procedure;  // The subject must outlive it.
};

absl::StatusOr<CalibrationPlan> PlanCalibration(LiveRoom& live, const CalibrationSubject& subject,
                                                const v1::CalibrateRequest& request);

// The first procedure that a tilt sensor's part still lacks, if any.
v1::Procedure FirstMissingProcedure(const Calibration& calibration, const std::string& part);

}  // namespace blinktrack
