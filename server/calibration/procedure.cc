#include "server/calibration/procedure.h"

#include <algorithm>
#include <cmath>
#include <set>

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

absl::Status CheckTiltAngles(std::span<const double> degrees) {
  constexpr size_t kMaxTiltAngles = 181;
  if (degrees.size() <= kMaxTiltAngles && std::set(degrees.begin(), degrees.end()).size() >= 2 &&
      std::ranges::all_of(degrees, [](double angle) { return std::abs(angle) < 90; }))
    return absl::OkStatus();
  return Invalid("tilt_degrees must be 2 to {} different angles between -90 and 90.",
                 kMaxTiltAngles);
}

std::string TiltInstruction(bool pitch, double degrees) {
  if (degrees == 0) return "Hold it level and still.";
  const char* direction = pitch ? (degrees > 0 ? "nose up" : "nose down")
                                : (degrees > 0 ? "right side down" : "left side down");
  return fmt::format("Hold it still, {} degrees {}.", std::abs(degrees), direction);
}

absl::Status CheckIsRedo(const v1::SteerCalibrationRequest& request) {
  if (request.steer() == v1::STEER_REDO) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "this procedure has no steps. It can only be saved or started again.");
}

}  // namespace blinktrack
