// CalibrationService's RPCs, and Recenter. Those that take time pass their work to a
// CalibrationWorker.
#include "blinktrack/v1/calibration_service.pb.h"
#include "blinktrack/v1/tracking_service.pb.h"
#include "pattern/calibration_pattern.h"
#include "server/api/core/response_queue.h"
#include "server/api/handlers/sample_stream.h"
#include "server/api/handlers/services.h"
#include "server/calibration/worker.h"

namespace blinktrack {
namespace {

CalibrationWorker::Caller AnswerWith(const std::shared_ptr<ResponseQueue>& queue, auto response) {
  return {.cancelled = std::bind_front(&ResponseQueue::abandoned, queue),
          .done = [queue, response = std::move(response)](const absl::Status& status) {
            if (status.ok()) queue->Send(response);
            queue->End(status);
          }};
}

Api::Opened Recenter(LiveRoom& live, CalibrationWorker& worker, const v1::RecenterRequest& request,
                     const Wake& wake) {
  ASSIGN_OR_RETURN(const auto topics,
                   FindTopics(live.hub(), SampleKind::kPose,
                              {request.sources().begin(), request.sources().end()}));
  v1::RecenterResponse response;
  for (const size_t topic : topics) {
    const SharedSamplePtr latest = live.hub().Latest(topic);
    response.add_sources(live.hub().topic(topic).source);
    if (request.save() && !request.reset() &&
        !(latest && latest->sample.pose().orientation_valid()))
      return absl::FailedPreconditionError(
          fmt::format("{} has no valid pose now, so there is no centre to save.",
                      live.hub().topic(topic).source));
  }
  std::map<std::string, std::optional<Centre>> centres;
  for (const std::string& source : response.sources()) {
    const std::optional<Centre> last = live.snapshot()->room.Recenter(source, request.reset());
    centres[source] = request.reset() ? std::nullopt : last;
  }
  auto queue = std::make_shared<ResponseQueue>(wake);
  const CalibrationWorker::Caller caller = AnswerWith(queue, response);
  request.save() ? worker.SaveCentres(std::move(centres), caller) : caller.done(absl::OkStatus());
  return ResponseQueue::StreamOf(queue);
}

absl::StatusOr<v1::GetCalibrationResponse> GetCalibration(
    LiveRoom& live, const v1::GetCalibrationRequest& request) {
  ASSIGN_OR_RETURN(const CalibrationSubject subject, FindSubject(live, request.source()));
  if (!subject.target.Has(CalibrationFile::kWall))
    return Invalid("{} is not a wall.", subject.source);
  v1::CalibrateResponse report;
  const std::vector<std::string>& cameras = subject.target.stage->cameras;
  const std::vector<MeasuredCamera> measured =
      MeasuredCamerasOf(live.calibrations().Of(subject.source)->calibration, cameras);
  ReportOnWall(measured, report);
  for (const std::string& camera : cameras) {
    if (!measured.empty() && std::ranges::count(measured, camera, &MeasuredCamera::id) == 0)
      report.add_notes(
          fmt::format("Camera {} is not calibrated, so its dots are ignored.", camera));
  }
  v1::GetCalibrationResponse response;
  *response.mutable_wall() = report.wall();
  *response.mutable_notes() = report.notes();
  return response;
}

absl::StatusOr<v1::GetPatternResponse> GetPattern(const v1::GetPatternRequest& request) {
  ASSIGN_OR_RETURN(const auto pattern,
                   CalibrationPattern::For(request.display().width(), request.display().height()));
  v1::GetPatternResponse response;
  response.set_dot_radius(pattern.dot_radius());
  response.set_module_size(pattern.module_size());
  for (const auto centre : pattern.Dots()) {
    v1::WallPlace& dot = *response.add_dots();
    dot.set_x(centre.x / pattern.width());
    dot.set_y(centre.y / pattern.height());
  }
  for (const std::vector<uint8_t>& modules : pattern.TagModules()) {
    const auto corner = pattern.CornerOfTag(response.tags_size());
    v1::PatternTag& tag = *response.add_tags();
    tag.set_left(std::lround(corner.x));
    tag.set_top(std::lround(corner.y));
    tag.set_modules(modules.data(), modules.size());
  }
  return response;
}

}  // namespace

void AddPatternRpc(Api& api) { api.Unary<v1::GetPatternRequest>(GetPattern); }

void AddCalibrationRpcs(Api& api, LiveRoom& live) {
  api.Unary<v1::GetCalibrationRequest>(std::bind_front(GetCalibration, std::ref(live)));
  const auto worker = std::make_shared<CalibrationWorker>(live);
  api.Stream<v1::RecenterRequest>([worker, &live](const auto& request, const Wake& wake) {
    return Recenter(live, *worker, request, wake);
  });

  api.Stream<v1::CalibrateRequest>(
      [worker, &live](const v1::CalibrateRequest& request, const Wake& wake) -> Api::Opened {
        ASSIGN_OR_RETURN(CalibrationSubject subject, FindSubject(live, request.source()));
        auto queue = std::make_shared<ResponseQueue>(wake);
        const auto show = [queue](const v1::CalibrateResponse& state) {
          OutcomeOf(state) ? queue->Send(state) : queue->Offer(state);
        };
        worker->Calibrate(std::move(subject), request,
                          {show, std::bind_front(&ResponseQueue::abandoned, queue),
                           std::bind_front(&ResponseQueue::End, queue)});
        return ResponseQueue::StreamOf(queue);
      });

  api.Stream<v1::SteerCalibrationRequest>([worker](const auto& request, const Wake& wake) {
    auto queue = std::make_shared<ResponseQueue>(wake);
    worker->Steer(request, AnswerWith(queue, v1::SteerCalibrationResponse()));
    return ResponseQueue::StreamOf(queue);
  });

  api.Stream<v1::ResetCalibrationRequest>(
      [worker, &live](const v1::ResetCalibrationRequest& request, const Wake& wake) -> Api::Opened {
        ASSIGN_OR_RETURN(CalibrationSubject subject, FindSubject(live, request.source()));
        v1::ResetCalibrationResponse response;
        response.set_source(subject.target.id());
        auto queue = std::make_shared<ResponseQueue>(wake);
        worker->Reset(std::move(subject), AnswerWith(queue, response));
        return ResponseQueue::StreamOf(queue);
      });
}

}  // namespace blinktrack
