#include "server/calibration/worker.h"

#include "device-backends/base/text.h"

namespace blinktrack {
namespace {

constexpr std::chrono::milliseconds kProgressInterval{100};
constexpr size_t kMaxQueuedJobs = 64;

}  // namespace

void CalibrationWorker::Calibrate(CalibrationSubject subject, v1::CalibrateRequest request,
                                  Caller caller) {
  const Done done = caller.done;
  Post(
      [this, subject = std::move(subject), request = std::move(request),
       caller = std::move(caller)] {
        if (const absl::Status free = CheckFree(subject); !free.ok()) return caller.done(free);
        absl::StatusOr<std::unique_ptr<CalibrationSession>> session =
            CalibrationSession::Start(live_, subject, request);
        if (!session.ok()) return caller.done(WithContext(subject.source, session.status()));
        running_.push_back({*std::move(session), caller});
      },
      done);
}

void CalibrationWorker::Steer(v1::SteerCalibrationRequest request, const Done& done) {
  Post(
      [this, request = std::move(request), done] {
        for (const Running& each : running_) {
          const std::string& source = each.session->subject().source;
          if (source == request.source() || (request.source().empty() && running_.size() == 1))
            return done(WithContext(source, each.session->Steer(request)));
        }
        done(absl::FailedPreconditionError(
            fmt::format("no calibration of {} is running. Start one with Calibrate.",
                        Quoted(request.source()))));
      },
      done);
}

void CalibrationWorker::Reset(CalibrationSubject subject, const Done& done) {
  Post(
      [this, subject = std::move(subject), done] {
        absl::Status status = CheckFree(subject);
        if (status.ok()) status = live_.calibrations().Reset(subject.target);
        live_.ApplyCalibration(subject.target.id());
        done(status);
      },
      done);
}

// A device's parts share its calibration files, so only one of them may be calibrated at a time.
absl::Status CalibrationWorker::CheckFree(const CalibrationSubject& subject) {
  running_.remove_if([](const Running& each) { return each.caller.cancelled(); });
  for (const Running& each : running_) {
    if (each.session->subject().target.id() != subject.target.id()) continue;
    return absl::FailedPreconditionError(
        fmt::format("{} is being calibrated by another client. Wait, or stop that.",
                    each.session->subject().source));
  }
  return absl::OkStatus();
}

void CalibrationWorker::Post(std::function<void()> job, const Done& done) {
  const std::scoped_lock lock(mutex_);
  if (jobs_.size() >= kMaxQueuedJobs)
    return done(absl::ResourceExhaustedError("too many requests are waiting."));
  jobs_.push_back(std::move(job));
  timer_.WakeBy(Time());
}

std::optional<Time> CalibrationWorker::Tick(Time now) {
  std::unique_lock lock(mutex_);
  const std::deque<std::function<void()>> jobs = std::exchange(jobs_, {});
  lock.unlock();
  for (const auto& job : jobs) job();
  running_.remove_if([](const Running& each) {
    if (each.caller.cancelled()) return true;
    const v1::CalibrateResponse state = each.session->Advance();
    each.caller.on_progress(state);
    if (state.phase() == v1::CALIBRATION_PHASE_SAVED) each.caller.done(absl::OkStatus());
    return state.phase() == v1::CALIBRATION_PHASE_SAVED;
  });
  return running_.empty() ? std::nullopt : std::optional(now + kProgressInterval);
}

}  // namespace blinktrack
