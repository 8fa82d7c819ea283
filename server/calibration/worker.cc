#include "server/calibration/worker.h"

#include "device-backends/base/text.h"
#include "server/config/room_files.h"
#include "server/pipelines/body/body_type.h"

namespace blinktrack {
namespace {

constexpr std::chrono::milliseconds kProgressInterval{100};

absl::Status Reconfigured(const CalibrationSubject& subject) {
  return absl::AbortedError(
      fmt::format("{}: its configuration has changed. Start again.", subject.source));
}

// Calibrating a body saves its cameras' placements, so resetting it resets those too.
absl::Status ResetSubject(LiveRoom& live, const CalibrationSubject& subject) {
  absl::Status status = live.calibrations().Reset(subject.target);
  live.ApplyCalibration(subject.target.id());
  const StageConfig* body = subject.target.stage;
  if (body == nullptr || BodyOptionsOf(*body) == nullptr) return status;
  for (const CalibrationTarget& camera : CalibrationTargetsOf(subject.snapshot->config)) {
    if (std::ranges::count(body->cameras, camera.id()) == 0) continue;
    status.Update(live.calibrations().Reset(camera, CalibrationFile::kPlacement));
    live.ApplyCalibration(camera.id());
  }
  return status;
}

absl::Status SaveCentre(LiveRoom& live, const std::string& source,
                        const std::optional<Centre>& centre) {
  ASSIGN_OR_RETURN(const CalibrationSubject subject, FindSubject(live, source));
  const std::string& id = subject.target.id();
  std::map<std::string, Centre> centres = live.calibrations().Of(id)->calibration.centres;
  if (!centre && !centres.contains(source)) return absl::OkStatus();
  centres[source] = centre.value_or(Centre());
  RETURN_IF_ERROR(
      live.calibrations().Save(subject.target, CalibrationFile::kCentre, CentresFileOf(centres)));
  live.ApplyCalibration(id);
  return absl::OkStatus();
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
        done(status.ok() ? ResetSubject(live_, subject) : status);
      },
      caller);
}

void CalibrationWorker::SaveCentres(std::map<std::string, std::optional<Centre>> centres,
                                    const Caller& caller) {
  Post(
      [this, centres = std::move(centres), done = caller.done] {
        absl::Status status;
        for (const auto& [source, centre] : centres)
          status.Update(WithContext(source, SaveCentre(live_, source, centre)));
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
    const std::optional<absl::Status> outcome = OutcomeOf(state);
    if (outcome) each.caller.done(WithContext(each.session->subject().source, *outcome));
    return outcome.has_value();
  });
  return running_.empty() ? std::nullopt : std::optional(now + kProgressInterval);
}

}  // namespace blinktrack
