#pragma once

#include "server/calibration/procedure.h"
#include "server/room/live/live_room.h"

namespace blinktrack {

// Something that can be calibrated: a wall, a device, or one of a device's parts.
struct Subject {
  std::string source;
  CalibrationTarget target;
  std::string part;
};

// An empty name means the only wall or device that can be calibrated.
absl::StatusOr<Subject> FindSubject(const Config& config, const std::string& source);

// One calibration under way: it feeds a guide from the hub, and saves and applies the result. It
// belongs to one thread.
class Session {
 public:
  static absl::StatusOr<std::unique_ptr<Session>> Start(LiveRoom& live, const Subject& subject,
                                                        const v1::CalibrateRequest& request);

  Session(LiveRoom& live, Subject subject, v1::Procedure procedure, bool review,
          std::unique_ptr<Guide> guide);
  ~Session();

  const Subject& subject() const { return subject_; }

  // Takes the samples that have come, and saves the result if it is done and needs no review.
  v1::CalibrateResponse Advance();
  absl::Status Steer(v1::SteerCalibrationRequest request);

 private:
  v1::CalibrateResponse Describe();
  absl::Status Save();

  LiveRoom& live_;
  Subject subject_;
  v1::Procedure procedure_;
  bool review_;
  std::unique_ptr<Guide> guide_;
  std::vector<Hub::Subscription> mailboxes_;
  Time heard_at_ = Now();
  std::string refusal_;  // Why it could not be saved, until the person decides something.
  bool saved_ = false;
};

}  // namespace blinktrack
