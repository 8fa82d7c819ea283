// The thread that runs, fits and saves calibrations, so that no device or stream waits for one. Any
// thread may call it, and no call blocks. Callbacks run on the worker's thread, except that a
// full job queue is reported at once, on the caller's.
#pragma once

#include <list>

#include "server/calibration/session.h"
#include "server/io/job_thread.h"

namespace blinktrack {

class CalibrationWorker {
 public:
  using Done = std::function<void(const absl::Status&)>;

  // Callbacks to a request's client. A request that is cancelled while it waits is dropped.
  struct Caller {
    std::function<void(const v1::CalibrateResponse&)> on_progress;
    std::function<bool()> cancelled;  // Also true after `done`.
    Done done;
  };

  explicit CalibrationWorker(LiveRoom& live) : live_(live) {}

  void Calibrate(CalibrationSubject subject, v1::CalibrateRequest request, const Caller& caller);
  void Steer(v1::SteerCalibrationRequest request, const Caller& caller);
  void Reset(CalibrationSubject subject, const Caller& caller);
  // Takes centres by source. Nothing means that the source has none.
  void SaveCentres(std::map<std::string, std::optional<Centre>> centres, const Caller& caller);

 private:
  struct Running {
    std::unique_ptr<CalibrationSession> session;
    Caller caller;
  };

  void Post(std::function<void()> job, const Caller& caller);
  std::optional<Time> Tick(Time now);
  absl::Status CheckFree(const CalibrationSubject& subject);

  LiveRoom& live_;
  std::list<Running> running_;  // Used only on the worker's thread.

  JobThread thread_{std::bind_front(&CalibrationWorker::Tick, this)};
};

}  // namespace blinktrack
