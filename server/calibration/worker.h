#pragma once

#include <condition_variable>
#include <deque>
#include <list>
#include <thread>

#include "server/calibration/session.h"

namespace blinktrack {

// The thread on which calibrations are guided, fitted and saved, so that neither a device nor a
// stream waits for one. Any thread may call it, and no call waits. Callbacks come on its thread.
class CalibrationWorker {
 public:
  using Done = std::function<void(const absl::Status&)>;

  // Whoever started a calibration.
  struct Caller {
    std::function<void(const v1::CalibrateResponse&)> show;
    std::function<bool()> gone;
    Done done;
  };

  explicit CalibrationWorker(LiveRoom& live) : live_(live), thread_([this] { Run(); }) {}
  ~CalibrationWorker();

  void Calibrate(CalibrationSubject subject, v1::CalibrateRequest request, Caller caller);
  void Steer(v1::SteerCalibrationRequest request, const Done& done);
  void Reset(CalibrationSubject subject, const Done& done);

 private:
  struct Running {
    std::unique_ptr<CalibrationSession> session;
    Caller caller;
  };

  void Post(std::function<void()> job, const Done& done);
  void Run();
  absl::Status CheckFree(const CalibrationSubject& subject);

  LiveRoom& live_;
  std::list<Running> running_;  // It belongs to the thread.

  std::mutex mutex_;
  std::condition_variable wanted_;
  std::deque<std::function<void()>> jobs_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace blinktrack
