// One calibration in progress: passes samples from the hub to a procedure, then saves and applies
// the result. It belongs to one thread.
#pragma once

#include "server/calibration/plan.h"
#include "server/room/live/live_room.h"

namespace blinktrack {

inline bool IsLastResponse(const v1::CalibrateResponse& state) {
  return state.phase() == v1::CALIBRATION_PHASE_SAVED ||
         state.phase() == v1::CALIBRATION_PHASE_CHECKED;
}

// How the call ends after this state, if it does.
std::optional<absl::Status> OutcomeOf(const v1::CalibrateResponse& state);

class CalibrationSession {
 public:
  static absl::StatusOr<std::unique_ptr<CalibrationSession>> Start(
      LiveRoom& live, const CalibrationSubject& subject, const v1::CalibrateRequest& request);

  CalibrationSession(LiveRoom& live, CalibrationSubject subject, CalibrationPlan plan, bool review);
  ~CalibrationSession();

  const CalibrationSubject& subject() const { return subject_; }

  // Processes the queued samples, and saves the result if it is complete and needs no review.
  v1::CalibrateResponse Advance();

  absl::Status Steer(v1::SteerCalibrationRequest request);

 private:
  bool Feed(const SharedSample& shared);
  v1::CalibrateResponse Describe();
  absl::Status Save();

  LiveRoom& live_;
  CalibrationSubject subject_;
  v1::Procedure kind_;
  SampleKind input_;
  bool review_;
  std::unique_ptr<CalibrationProcedure> procedure_;
  std::vector<Hub::Subscription> queues_;
  Time last_sample_at_ = Now();
  std::string save_error_;  // Why saving failed. Cleared when the user steers.
  bool saved_ = false;
  std::string saved_for_;  // The first source that a file was saved for.
};

}  // namespace blinktrack
