#include "server/calibration/worker.h"

#include "device-backends/base/text.h"

namespace blinktrack {
namespace {

constexpr std::chrono::milliseconds kProgressInterval{100};

absl::Status Reconfigured(const CalibrationSubject& subject) {
  return absl::AbortedError(
      fmt::format("{}: its configuration has changed. Start again.", subject.source));
}

}  // namespace

void CalibrationWorker::Calibrate(CalibrationSubject subject, v1::CalibrateRequest request,
                                  const Caller& caller) {
  Post(
      [this, subject = std::move(subject), request = std::move(request), caller] {
        if (const absl::Status free = CheckFree(subject); !free.ok()) return caller.done(free);
        absl::StatusOr<std::unique_ptr<CalibrationSession>> session =
            CalibrationSession::Start(live_, subject, request);
        if (!session.ok()) return caller.done(WithContext(subject.source, session.status()));
        running_.push_back({*std::move(session), caller});
      },
      caller);
}

void CalibrationWorker::Steer(v1::SteerCalibrationRequest request, const Caller& caller) {
  Post(
      [this, request = std::move(request), done = caller.done] {
        for (const Running& each : running_) {
          const std::string& source = each.session->subject().source;
          if (source == request.source() || (request.source().empty() && running_.size() == 1))
            return done(WithContext(source, each.session->Steer(request)));
        }
        done(absl::FailedPreconditionError(
            fmt::format("no calibration of {} is running. Start one with Calibrate.",
                        Quoted(request.source()))));
      },
      caller);
}

void CalibrationWorker::Reset(CalibrationSubject subject, const Caller& caller) {
  Post(
      [this, subject = std::move(subject), done = caller.done] {
        absl::Status status = CheckFree(subject);
        if (status.ok()) status = live_.calibrations().Reset(subject.target);
        live_.ApplyCalibration(subject.target.id());
        done(status);
      },
      caller);
}

// A device's parts share its calibration files, so only one of them may be calibrated at a time.
absl::Status CalibrationWorker::CheckFree(const CalibrationSubject& subject) {
  if (!subject.IsIn(*live_.snapshot())) return Reconfigured(subject);
  running_.remove_if([](const Running& each) { return each.caller.cancelled(); });
  for (const Running& each : running_) {
    if (each.session->subject().target.id() != subject.target.id()) continue;
    return absl::FailedPreconditionError(
        fmt::format("{} is being calibrated by another client. Wait, or stop that.",
                    each.session->subject().source));
  }
  return absl::OkStatus();
}

void CalibrationWorker::Post(std::function<void()> job, const Caller& caller) {
  const absl::Status posted = thread_.Post([job = std::move(job), cancelled = caller.cancelled] {
    if (!cancelled()) job();
  });
  if (!posted.ok()) caller.done(posted);
}

std::optional<Time> CalibrationWorker::Tick(Time now) {
  running_.remove_if([this](const Running& each) {
    if (const CalibrationSubject& subject = each.session->subject();
        !subject.IsIn(*live_.snapshot()))
      each.caller.done(Reconfigured(subject));
    if (each.caller.cancelled()) return true;
    const v1::CalibrateResponse state = each.session->Advance();
    each.caller.on_progress(state);
    const std::optional<absl::Status> outcome = each.session->OutcomeOf(state);
    if (outcome) each.caller.done(WithContext(each.session->subject().source, *outcome));
    return outcome.has_value();
  });
  return running_.empty() ? std::nullopt : std::optional(now + kProgressInterval);
}

}  // namespace blinktrack
