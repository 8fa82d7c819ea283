// One calibration in progress: passes samples from the hub to a procedure, then saves and applies
// the result. It belongs to one thread.
#pragma once

#include "server/calibration/procedure.h"
#include "server/room/live/live_room.h"

namespace blinktrack {

// Something that can be calibrated: a wall, a device, or one of a device's parts.
struct CalibrationSubject {
  std::string source;
  CalibrationTarget target;
  std::string part;
  std::shared_ptr<RoomSnapshot> snapshot;  // Holds what `target` points to.

  // False once a new configuration has removed or replaced it.
  bool IsIn(const RoomSnapshot& current) const;
};

// An empty name means the only wall or device that can be calibrated.
absl::StatusOr<CalibrationSubject> FindSubject(const LiveRoom& live, const std::string& source);

class CalibrationSession {
 public:
  static absl::StatusOr<std::unique_ptr<CalibrationSession>> Start(
      LiveRoom& live, const CalibrationSubject& subject, const v1::CalibrateRequest& request);

  CalibrationSession(LiveRoom& live, CalibrationSubject subject, v1::Procedure kind, bool review,
                     std::unique_ptr<CalibrationProcedure> procedure);
  ~CalibrationSession();

  const CalibrationSubject& subject() const { return subject_; }

  // Processes the queued samples, and saves the result if it is complete and needs no review.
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
  Time last_sample_at_ = Now();
  std::string save_error_;  // Why saving failed. Cleared when the user steers.
  bool saved_ = false;
};

}  // namespace blinktrack
