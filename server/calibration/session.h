#pragma once

#include "server/calibration/procedure.h"
#include "server/room/live/live_room.h"

namespace blinktrack {

// Something that can be calibrated: a wall, a device, or one of a device's parts.
struct CalibrationSubject {
  std::string source;
  CalibrationTarget target;
  std::string part;
};

// An empty name means the only wall or device that can be calibrated.
absl::StatusOr<CalibrationSubject> FindSubject(const Config& config, const std::string& source);

// One calibration under way: it feeds a guide from the hub, and saves and applies the result. It
// belongs to one thread.
class CalibrationSession {
 public:
  static absl::StatusOr<std::unique_ptr<CalibrationSession>> Start(
      LiveRoom& live, const CalibrationSubject& subject, const v1::CalibrateRequest& request);

  CalibrationSession(LiveRoom& live, CalibrationSubject subject, v1::Procedure kind, bool review,
                     std::unique_ptr<CalibrationProcedure> procedure);
  ~CalibrationSession();

  const CalibrationSubject& subject() const { return subject_; }

  // Takes the samples that have come, and saves the result if it is done and needs no review.
  v1::CalibrateResponse Advance();
  absl::Status Steer(v1::SteerCalibrationRequest request);

 private:
  v1::CalibrateResponse Describe();
  absl::Status Save();

  LiveRoom& live_;
  CalibrationSubject subject_;
  v1::Procedure kind_;
  bool review_;
  std::unique_ptr<CalibrationProcedure> procedure_;
  std::vector<Hub::Subscription> queues_;
  Time heard_at_ = Now();
  std::string refusal_;  // Why it could not be saved, until the person decides something.
  bool saved_ = false;
};

}  // namespace blinktrack
