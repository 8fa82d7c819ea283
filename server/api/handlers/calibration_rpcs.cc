#include "blinktrack/v1/calibration_service.pb.h"
#include "server/api/core/response_queue.h"
#include "server/api/handlers/services.h"
#include "server/calibration/worker.h"

namespace blinktrack {
namespace {

CalibrationDesk::Done AnswerWith(std::shared_ptr<Outbox> outbox, auto response) {
  return [outbox = std::move(outbox), response = std::move(response)](const absl::Status& status) {
    if (status.ok()) outbox->Send(response);
    outbox->End(status);
  };
}

}  // namespace

void AddCalibrationRpcs(Api& api, LiveRoom& live) {
  const auto desk = std::make_shared<CalibrationDesk>(live);

  api.Stream<v1::CalibrateRequest>([desk, &live](const v1::CalibrateRequest& request,
                                                 const Wake& wake) -> Api::Opened {
    ASSIGN_OR_RETURN(Subject subject, FindSubject(live.config(), request.source()));
    auto outbox = std::make_shared<Outbox>(wake);
    const auto show = [outbox](const v1::CalibrateResponse& state) {
      state.phase() == v1::CALIBRATION_PHASE_SAVED ? outbox->Send(state) : outbox->Offer(state);
    };
    desk->Calibrate(
        std::move(subject), request,
        {show, std::bind_front(&Outbox::abandoned, outbox), std::bind_front(&Outbox::End, outbox)});
    return Outbox::FeedOf(outbox);
  });

  api.Stream<v1::SteerCalibrationRequest>([desk](const auto& request, const Wake& wake) {
    auto outbox = std::make_shared<Outbox>(wake);
    desk->Steer(request, AnswerWith(outbox, v1::SteerCalibrationResponse()));
    return Outbox::FeedOf(outbox);
  });

  api.Stream<v1::ResetCalibrationRequest>(
      [desk, &live](const v1::ResetCalibrationRequest& request, const Wake& wake) -> Api::Opened {
        ASSIGN_OR_RETURN(Subject subject, FindSubject(live.config(), request.source()));
        v1::ResetCalibrationResponse response;
        response.set_source(subject.target.id());
        auto outbox = std::make_shared<Outbox>(wake);
        desk->Reset(std::move(subject), AnswerWith(outbox, response));
        return Outbox::FeedOf(outbox);
      });
}

}  // namespace blinktrack
