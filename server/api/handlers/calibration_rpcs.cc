// CalibrationService's RPCs, which pass their work to a CalibrationWorker.
#include "blinktrack/v1/calibration_service.pb.h"
#include "server/api/core/response_queue.h"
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

}  // namespace

void AddCalibrationRpcs(Api& api, LiveRoom& live) {
  const auto worker = std::make_shared<CalibrationWorker>(live);

  api.Stream<v1::CalibrateRequest>(
      [worker, &live](const v1::CalibrateRequest& request, const Wake& wake) -> Api::Opened {
        ASSIGN_OR_RETURN(CalibrationSubject subject, FindSubject(live, request.source()));
        auto queue = std::make_shared<ResponseQueue>(wake);
        const auto show = [queue](const v1::CalibrateResponse& state) {
          state.phase() == v1::CALIBRATION_PHASE_SAVED ? queue->Send(state) : queue->Offer(state);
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
