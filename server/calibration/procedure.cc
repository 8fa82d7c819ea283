#include "server/calibration/procedure.h"

#include "server/hub/sample_messages.h"

namespace blinktrack {

bool TiltSensorProcedure::OnSample(const v1::Sample& sample) {
  std::map<std::string, double> words;
  for (const v1::Reading& reading : sample.readings().readings()) {
    if (reading.unit() == "counts") words[reading.name()] = reading.values(0);
  }
  if (words.empty()) return false;
  OnWords({words["pitch"],
           words["roll"],
           {words["sine"], words["cosine"]},
           TimeOf(sample.readings().header().receive_time())});
  return true;
}

absl::Status CheckIsRedo(const v1::SteerCalibrationRequest& request) {
  if (request.steer() == v1::STEER_REDO) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "this procedure has no steps. It can only be saved or started again.");
}

}  // namespace blinktrack
